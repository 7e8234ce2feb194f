// Drives the plugin without a window, for `mscore3 -p`, and logs what its user would see.
// The working folder holds the program as `transcribe`, and a waltz under the name below.
import QtQuick 2.2
import MuseScore 3.0

MuseScore {
    requiresScore: false

    readonly property string awkward: "\"a\" b's $(c); `d` é \\"

    function expect(what, text, wanted) {
        console.log((text.indexOf(wanted) >= 0 ? "passed: " : "FAILED: ") + what + ": " + text)
    }

    function attempt(plugin, recording, hints) {
        plugin.recording = recording
        plugin.typed = hints
        plugin.start()
        plugin.process.waitForFinished(60000)
        return plugin.message
    }

    onRun: {
        var plugin = Qt.createComponent("transcribe.qml").createObject(null, { program: "./transcribe" })
        var waltz = "-" + awkward + ".mid"
        var title = ""
        plugin.opened.connect(function (score) { title = score.metaTag("workTitle") })

        expect("hints", attempt(plugin, waltz, { meter: "6/8", key: "Bm", title: awkward }), "6/8, Bm")
        expect("title", title, awkward)
        expect("malformed hint", attempt(plugin, waltz, { meter: "waltz" }), "3/4")
        expect("contradiction", attempt(plugin, waltz, { meter: "2/4", pickup: "3" }), "pickup")
        expect("missing file", attempt(plugin, "gone.mid", {}), "gone.mid")
        plugin.program = "./gone"
        expect("missing program", attempt(plugin, waltz, {}), "Cannot run ./gone")
        console.log("finished")
    }
}

// For MuseScore 4.4 and later: transcribes a MIDI recording with `transcribe`, and opens the score.
import QtQuick
import QtQuick.Controls
import QtQuick.Layouts
import FileIO 3.0
import MuseScore 3.0

MuseScore {
    id: plugin

    // MuseScore reads these lines as text, so each holds one plain value.
    title: "Transcribe MIDI"
    description: "Turns a freely played MIDI recording into a score."
    version: "1.0"
    pluginType: "dialog"
    requiresScore: false
    width: 560
    height: 360

    // The program's full path, if it is neither on the PATH nor where `cargo install` puts it.
    property string program: ""
    property bool running: false

    component Hint: TextField {
        required property string option
        readonly property var words: text.trim() ? ["--" + option + "=" + text.trim()] : []

        objectName: option
        Layout.fillWidth: true
        Accessible.name: option
    }

    function programPath() {
        if (program)
            return program
        const name = Qt.platform.os === "windows" ? "transcribe.exe" : "transcribe"
        // A desktop session's PATH seldom has Cargo's folder.
        file.source = file.homePath() + "/.cargo/bin/" + name
        return file.exists() ? file.source : name
    }

    function start() {
        // A new folder, so that no file of the user's is replaced.
        const folder = file.tempPath() + "/transcribe-" + Math.random().toString(36).slice(2) + "/"
        const hints = [].concat(meter.words, tempo.words, pickup.words, downbeat.words, key.words)
        message.text = "Transcribing…"
        running = true
        process.startWithArgs(programPath(),
            ["--quiet", "--summary=-", "--output=" + folder].concat(hints, ["--", recording.text]))
    }

    // MuseScore lets a plugin read only standard output, which has the summary's line of JSON.
    function finish(exitCode) {
        const output = String(process.readAllStandardOutput())
        const result = /^\{.*\}\s*$/.test(output) ? JSON.parse(output) : {}
        if (!running)
            message.text = "Cancelled."
        else if (result.status === "ok")
            message.text = [describe(result), show(result.output)].concat(result.warnings).join("\n")
        else if (result.error)
            message.text = result.error
        else if (exitCode === 2)
            message.text = "A hint is not written as in its example."
        else
            message.text = "The program stopped with status " + exitCode + ". Run it in a terminal to see why."
        running = false
    }

    function describe(result) {
        return `${result.meter}, ${result.key}, ${result.tempo} beats a minute, ${result.bars} bars. `
            + "If that is wrong, give a hint and transcribe again."
    }

    // In most releases of MuseScore 4 `readScore` does nothing, so the file is kept either way.
    function show(path) {
        const parts = path.replace(/^(\w:)/, "/$1").split(Qt.platform.os === "windows" ? /[\\/]/ : "/")
        const url = "file://" + parts.map(encodeURIComponent).join("/").replace(/^\/(\w)%3A/, "/$1:")
        if (readScore(path) || Qt.openUrlExternally(url))
            return "The score is " + path
        return "Open the score with File > Open: " + path
    }

    FileIO { id: file }

    QProcess {
        id: process

        onFinished: exitCode => plugin.finish(exitCode)
        onErrorOccurred: error => {
            const failedToStart = 0
            if (error === failedToStart) {
                plugin.running = false
                message.text = "Cannot run " + plugin.programPath() + ". Install it, or set `program` in transcribe.qml."
            }
        }
    }

    // MuseScore's own: it ships no QtQuick.Dialogs. Its earlier releases have no open().
    FileDialog { id: chooser; title: "Choose a recording"; onAccepted: recording.text = chooser.filePath }

    Pane {
        anchors.fill: parent

        GridLayout {
            anchors.fill: parent
            columns: 4
            columnSpacing: 12

            Label { text: "Recording" }
            RowLayout {
                Layout.columnSpan: 3
                TextField { id: recording; objectName: "recording"; Layout.fillWidth: true; focus: true }
                Button { objectName: "choose"; text: "Choose…"; onClicked: chooser.visible = true }
            }

            Label { Layout.columnSpan: 4; text: "Hints. What you leave empty is found from the playing." }
            Label { text: "Meter" }
            Hint { id: meter; option: "meter"; placeholderText: "3/4 or 7/8" }
            Label { text: "Tempo" }
            Hint { id: tempo; option: "tempo"; placeholderText: "96 or 80-110" }
            Label { text: "Pickup" }
            Hint { id: pickup; option: "pickup"; placeholderText: "1/4, or 0 for none" }
            Label { text: "Key" }
            Hint { id: key; option: "key"; placeholderText: "A, F#m or Bb" }
            Label { text: "Bars start at" }
            Hint { id: downbeat; option: "downbeat"; placeholderText: "12.4 or 3,1:02.5 (seconds)"; Layout.columnSpan: 3 }

            TextArea {
                id: message

                objectName: "message"
                Layout.columnSpan: 4
                Layout.fillWidth: true
                Layout.fillHeight: true
                readOnly: true
                selectByMouse: true
                wrapMode: TextEdit.Wrap
                textFormat: TextEdit.PlainText
            }

            RowLayout {
                Layout.columnSpan: 4
                Layout.alignment: Qt.AlignRight
                Button {
                    objectName: "start"
                    text: "Transcribe"
                    enabled: recording.text !== "" && !plugin.running
                    onClicked: plugin.start()
                }
                Button {
                    objectName: "close"
                    text: plugin.running ? "Cancel" : "Close"
                    onClicked: {
                        // `Qt.quit` would close MuseScore itself.
                        if (!plugin.running)
                            return plugin.quit()
                        plugin.running = false
                        process.kill()
                    }
                }
            }
        }
    }
}

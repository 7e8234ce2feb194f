// Transcribes a MIDI recording with the `transcribe` program and opens the score.
import QtQuick 2.2
import QtQuick.Controls 1.1
import QtQuick.Controls.Styles 1.1
import QtQuick.Dialogs 1.2
import QtQuick.Layouts 1.1
import FileIO 3.0
import MuseScore 3.0

MuseScore {
    menuPath: "Plugins.Transcribe MIDI"
    description: "Turns a freely played MIDI recording into a score."
    version: "1.0"
    pluginType: "dialog"
    requiresScore: false
    width: 680
    height: 380

    // The program's full path, if it is neither on the PATH nor where `cargo install` puts it.
    property string program: ""

    property alias recording: recordingField.text
    property alias message: messageLabel.text
    property alias process: process
    readonly property int labelWidth: 96
    property bool running: false
    property bool cancelled: false
    // What was typed, by option.
    property var typed: ({})
    readonly property var hints: [
        { option: "meter", label: "Meter", example: "3/4 or 7/8", form: /^\d+\/\d+$/ },
        { option: "tempo", label: "Tempo", example: "96 or 80-110", form: /^[\d.]+(-[\d.]+)?$/ },
        { option: "pickup", label: "Pickup", example: "1/4, 3/8, or 0 for none", form: /^[\d.]+(\/\d+)?$/ },
        { option: "key", label: "Key", example: "A, F#m or Bb", form: /^[A-Ga-g][#b]?m?$/ },
        { option: "downbeat", label: "Bars start at", example: "12.4 or 3,1:02.5 (seconds)", form: /^[\d.:]+(,[\d.:]+)*$/ },
        { option: "shortest", label: "Shortest note", example: "8, 16 or 32", form: /^\d+$/ },
        { option: "tracks", label: "Tracks", example: "2,3 or 2-5", form: /^\d+([,-]\d+)*$/ },
        { option: "staves", label: "Staves", example: "1 or 2", form: /^[12]$/ },
        { option: "title", label: "Title", example: "", form: /./ },
        { option: "composer", label: "Composer", example: "", form: /./ }
    ]

    signal opened(var score)

    function programPath() {
        if (program)
            return program
        var name = Qt.platform.os === "windows" ? "transcribe.exe" : "transcribe"
        // A desktop session's PATH seldom has Cargo's folder.
        file.source = file.homePath() + "/.cargo/bin/" + name
        return file.exists() ? file.source : name
    }

    // Qt splits this into arguments itself, with no shell. Three quotes stand for one.
    function commandLine(words) {
        return words.map(function (word) { return '"' + word.replace(/"/g, '"""') + '"' }).join(" ")
    }

    function start() {
        var given = hints.filter(function (hint) { return typed[hint.option] })
        var wrong = given.filter(function (hint) { return !hint.form.test(typed[hint.option]) })
        if (wrong.length > 0) {
            message = wrong[0].label + ": write it as in " + wrong[0].example + "."
            return
        }
        // A new folder, so that no file of the user's is replaced.
        var folder = file.tempPath() + "/transcribe-" + Math.random().toString(36).slice(2) + "/"
        var words = [programPath(), "--quiet", "--summary=-", "--output=" + folder]
            .concat(given.map(function (hint) { return "--" + hint.option + "=" + typed[hint.option] }))
            .concat(swing.checked ? ["--swing"] : [], noTuplets.checked ? ["--no-tuplets"] : [])
            .concat(["--", recording])
        message = "Transcribing…"
        running = true
        cancelled = false
        process.start(commandLine(words))
    }

    // MuseScore lets a plugin read only standard output, which has the summary's line of JSON.
    function finish(exitCode) {
        running = false
        var output = String(process.readAllStandardOutput())
        var result = /^\{.*\}\s*$/.test(output) ? JSON.parse(output) : {}
        if (cancelled)
            message = "Cancelled."
        else if (result.status === "ok")
            openScore(result)
        else if (result.error)
            message = result.error
        else if (exitCode === 2)
            message = "A hint is out of range or contradicts another."
        else
            message = "The program stopped with status " + exitCode + ". Run it in a terminal to see why."
    }

    function openScore(result) {
        var score = readScore(result.output)
        if (!score) {
            message = "MuseScore could not open " + result.output
            return
        }
        file.source = result.output
        file.remove()
        var found = result.meter + ", " + result.key + ", " + result.tempo + " beats a minute, "
            + result.bars + " bars. If that is wrong, give a hint and transcribe again."
        message = [found].concat(result.warnings).join("\n")
        opened(score)
    }

    function pathOf(url) {
        var path = decodeURIComponent(String(url).replace(/^file:(\/\/(?=\/))?/, ""))
        return Qt.platform.os === "windows" ? path.replace(/^\/(?=\w:)/, "") : path
    }

    FileIO { id: file }

    // A text field in the desktop style crashes MuseScore 3.2 under Qt 5.15.
    Component { id: plainField; TextFieldStyle {} }

    QProcess {
        id: process
        onFinished: finish(exitCode)
        onErrorOccurred: {
            var failedToStart = 0
            if (error === failedToStart) {
                running = false
                message = "Cannot run " + programPath() + ". Install it, or set `program` in transcribe.qml."
            }
        }
    }

    FileDialog {
        id: chooser
        title: "Choose a recording"
        nameFilters: ["MIDI files (*.mid *.midi *.kar *.rmi *.smf *.MID)", "All files (*)"]
        onAccepted: recording = pathOf(fileUrl)
    }

    GridLayout {
        anchors.fill: parent
        anchors.margins: 12
        columns: 2
        columnSpacing: 16

        RowLayout {
            Layout.columnSpan: 2
            Label { text: "Recording"; Layout.preferredWidth: labelWidth }
            TextField { id: recordingField; Layout.fillWidth: true; focus: true; style: plainField }
            Button { text: "Choose…"; onClicked: chooser.open() }
        }

        Label {
            Layout.columnSpan: 2
            Layout.topMargin: 8
            text: "Hints. What you leave empty is found from the playing."
        }
        Repeater {
            model: hints.length
            RowLayout {
                Label { text: hints[index].label; Layout.preferredWidth: labelWidth }
                TextField {
                    Layout.fillWidth: true
                    style: plainField
                    placeholderText: hints[index].example
                    onTextChanged: typed[hints[index].option] = text.trim()
                }
            }
        }
        CheckBox { id: swing; text: "Swing" }
        CheckBox { id: noTuplets; text: "No tuplets" }

        Label {
            id: messageLabel
            Layout.columnSpan: 2
            Layout.fillWidth: true
            Layout.fillHeight: true
            wrapMode: Text.Wrap
            elide: Text.ElideRight
            textFormat: Text.PlainText
        }

        RowLayout {
            Layout.columnSpan: 2
            Layout.alignment: Qt.AlignRight
            Button {
                text: "Transcribe"
                enabled: recording !== "" && !running
                onClicked: start()
            }
            Button {
                text: running ? "Cancel" : "Close"
                onClicked: {
                    cancelled = running
                    if (running)
                        process.kill()
                    else
                        Qt.quit()
                }
            }
        }
    }
}

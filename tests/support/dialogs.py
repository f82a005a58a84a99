"""Works Processing's dialogs as a user does."""

from qgis.core import QgsApplication
from qgis.PyQt.QtCore import QEventLoop, QTimer
from qgis.PyQt.QtWidgets import QApplication, QTabWidget


def opened_dialog(name, **entered):
    """As the Toolbox opens it, with some fields then filled in."""
    algorithm = QgsApplication.processingRegistry().createAlgorithmById(f"powerline:{name}")
    dialog = algorithm.createCustomParametersWidget(None)
    dialog.mainWidget().setParameters(entered)
    return dialog


def shown(dialog, name):
    return dialog.mainWidget().wrappers[name].parameterValue()


def press_run(dialog):
    """The results, once it has finished."""
    loop, outcomes = QEventLoop(), []
    dialog.algorithmFinished.connect(lambda succeeded, _: (outcomes.append(succeeded), loop.quit()))
    dialog.show()  # or QGIS deletes it after the run
    dialog.findChild(QTabWidget).setCurrentIndex(0)
    dialog.runButton().click()
    if not outcomes:
        QTimer.singleShot(30_000, loop.quit)
        loop.exec()
    assert outcomes
    return dialog.results() if outcomes[0] else None


def in_next_window(action):
    """`action` gets the modal window that is about to open."""

    def act():
        window = QApplication.activeModalWidget()
        try:
            action(window)
        finally:
            if window.isVisible():
                window.reject()

    QTimer.singleShot(0, act)

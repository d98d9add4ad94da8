import gc
import sys
from pathlib import Path

import pytest

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "cli"))
pytest.register_assert_rewrite("support", "hosts")


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def delete_leftovers():
    """QGIS keeps the frames of every failed run, and a layer that outlives it crashes the exit."""
    from qgis.core import QgsMapLayer, QgsProcessingContext
    from qgis.PyQt import sip

    for each in gc.get_objects():
        if issubclass(type(each), (QgsMapLayer, QgsProcessingContext)):
            if not sip.isdeleted(each) and sip.ispyowned(each):
                sip.delete(each)


@pytest.fixture(scope="session")
def processing(tmp_path_factory):
    """QGIS in this process, with the plugin unpacked from its zip into a new profile."""
    import hosts

    home = tmp_path_factory.mktemp("pyqgis")
    with pytest.MonkeyPatch.context() as patch:
        for name, value in hosts.qgis_environment(home).items():
            patch.setenv(name, value)
        from qgis.core import QgsApplication

        application = QgsApplication([], False, str(home))
        application.initQgis()
        patch.syspath_prepend(f"{application.pkgDataPath()}/python/plugins")
        patch.syspath_prepend(hosts.unpack_plugin(home))
        import processing
        import tinsmith

        processing.core.Processing.Processing.initialize()
        plugin = tinsmith.classFactory(None)
        plugin.initProcessing()
        yield processing
        plugin.unload()
        assert not application.processingRegistry().providerById("tinsmith")
        delete_leftovers()
        application.exitQgis()


@pytest.fixture
def project(processing):
    from qgis.core import QgsProject

    yield QgsProject.instance()
    QgsProject.instance().clear()


@pytest.fixture
def in_background(project):
    """Runs an algorithm as its dialog does, in a worker. Returns its outputs, or None, and the
    errors of its log. Results are loaded if `loads`."""
    from processing.gui.Postprocessing import handleAlgorithmResults
    from processing.tools.dataobjects import createContext
    from qgis import core
    from qgis.PyQt.QtCore import QEventLoop, QTimer

    class Log(core.QgsProcessingFeedback):
        def reportError(self, text, is_fatal=False):
            self.errors.append(text)

    def run(algorithm, loads=True, feedback=None, **parameters):
        if isinstance(algorithm, str):
            registry = core.QgsApplication.processingRegistry()
            algorithm = registry.createAlgorithmById(f"tinsmith:{algorithm}")
        for output in algorithm.destinationParameterDefinitions() if loads else []:
            if output.name() in parameters and output.type() != "fileDestination":
                value = parameters[output.name()]
                parameters[output.name()] = core.QgsProcessingOutputLayerDefinition(value, project)
        log = feedback or Log()
        log.errors, ends, loop = [], [], QEventLoop()
        context = createContext(log)
        task = core.QgsProcessingAlgRunnerTask(algorithm, parameters, context, log)
        task.executed.connect(lambda *end: (ends.append(end), loop.quit()))
        QTimer.singleShot(0, lambda: core.QgsApplication.taskManager().addTask(task))
        loop.exec()
        ((succeeded, outputs),) = ends
        if succeeded:
            handleAlgorithmResults(algorithm, context, log)
        return outputs if succeeded else None, log.errors

    return run

import sys
from pathlib import Path

import pytest

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "cli"))
pytest.register_assert_rewrite("support", "hosts")


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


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
        application.exitQgis()

import ast
import json
import re
import string
from pathlib import Path

import pytest
from qgis.core import QgsProcessingException, QgsSettings

import powerline_router
from powerline_router.core.common.language import CATALOGUES, SEPARATORS
from support.maps import ENDS, at, run


def translatable_texts():
    texts, root = {SEPARATORS: None}, Path(powerline_router.__file__).parent
    # The package's folders are links, which one rglob from its root would not follow.
    nested = [path for folder in root.iterdir() if folder.is_dir() for path in folder.rglob("*.py")]
    for path in sorted([*root.glob("*.py"), *nested]):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Call) and getattr(node.func, "id", "") == "tr":
                texts[ast.literal_eval(node.args[0])] = {word.arg for word in node.keywords}
    return texts


def placeholders(text):
    return {(name, form) for _, name, form, _ in string.Formatter().parse(text) if name}


def test_every_placeholder_is_given_a_value():
    for text, given in translatable_texts().items():
        assert {name for name, _ in placeholders(text)} == (given or set())


@pytest.mark.parametrize("language", ["pt_BR", "es"])
def test_a_catalogue_is_complete_and_keeps_placeholders_and_parameter_names(language):
    catalogue = json.loads((CATALOGUES / f"{language}.json").read_text(encoding="utf-8"))
    assert "achine-translated" in catalogue.pop("")
    assert catalogue.keys() == translatable_texts().keys()
    for english, translated in catalogue.items():
        assert placeholders(translated) == placeholders(english)
        for name in re.findall(r"\b(?:[A-Z]{4,}\w*|[A-Za-z]+_\w+)\b", re.sub("{.*?}", "", english)):
            assert name in translated


@pytest.fixture
def in_portuguese(plugin):
    def restart(override):
        QgsSettings().setValue("locale/overrideFlag", override)
        QgsSettings().setValue("locale/userLocale", "pt_BR")
        plugin.unload()
        plugin.initGui()

    restart(True)
    yield
    restart(False)


@pytest.mark.usefixtures("in_portuguese")
def test_dialogs_errors_and_the_report_follow_the_language_of_qgis(registry, flat):
    assert (
        registry.algorithmById("powerline:route").displayName() == "Traçar uma linha de transmissão"
    )
    with pytest.raises(QgsProcessingException, match="fora do mapa"):
        run("route", DEM=flat, **ENDS | {"START": at(-900, 0)})
    page = Path(run("route", DEM=flat, REPORT=True, **ENDS)["REPORT"]).read_text(encoding="utf-8")
    assert "De onde vem o custo" in page
    assert "6.150.000" in page

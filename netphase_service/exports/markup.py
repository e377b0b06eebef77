"""Fills the templates of HTML pages that need nothing else. All text is escaped."""

from importlib.metadata import version

from jinja2 import Environment, PackageLoader, StrictUndefined
from plotly.io.json import to_json_plotly
from plotly.offline import get_plotlyjs

from netphase_core.figures import CONFIG

_TEMPLATES = Environment(loader=PackageLoader("netphase_service.exports"), autoescape=True, undefined=StrictUndefined)
_TEMPLATES.policies.update({"json.dumps_function": to_json_plotly, "json.dumps_kwargs": {}})


def render(template: str, title: str, **content: object) -> str:
    page = _TEMPLATES.get_template(template)
    return page.render(content, title=title, version=version("netphase"), plotly_js=get_plotlyjs(), config=CONFIG)

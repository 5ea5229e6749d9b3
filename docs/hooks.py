"""Builds the site from the pages as they stand in the repository, where their links work too.

The two READMEs become pages, and every other file that a page links to is copied beside them.
"""

import posixpath
import re
from pathlib import Path

from griffe import Attribute, Extension
from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files

_ROOT = Path(__file__).parent.parent
_OUTSIDE = {"README.md": "index.md", "encodings/README.md": "encodings.md"}
_LINK = re.compile(r"(?<=\]\()[^)#:]+(?=[)#])")


def on_files(files: Files, config: MkDocsConfig) -> Files:
    def put(name: str, content: str | bytes) -> None:
        if old := files.get_file_from_path(name):
            files.remove(old)
        files.append(File.generated(config, name, content=content))

    def on_site(page: str, link: str) -> str:
        target = posixpath.normpath(posixpath.join(posixpath.dirname(page), link))
        if target in pages or target.startswith("docs/"):
            return pages.get(target, target.removeprefix("docs/"))
        put(f"files/{target}", (_ROOT / target).read_bytes())
        return f"files/{target}"

    pages = _OUTSIDE | {f"docs/{file.src_uri}": file.src_uri for file in files.documentation_pages()}
    for page, name in pages.items():
        text = (_ROOT / page).read_text(encoding="utf-8")
        put(name, _LINK.sub(lambda link, page=page: on_site(page, link[0]), text))
    return files


class WithoutDocsOfValues(Extension):
    """Found by inspection, a constant or a default would bring the docstring of `tuple` or `str`."""

    def on_attribute_instance(self, *, attr: Attribute, **_: object) -> None:
        if "property" not in attr.labels:
            attr.docstring = None

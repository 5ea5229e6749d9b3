"""The questions under which options are listed, both by `--help` and in the docstrings."""

import re
import textwrap
from enum import Enum


class Topic(Enum):
    """In the order in which they are listed."""

    SECRET = "What is secret?"
    SIGHT = "What does the intruder see?"
    CHANGES = "What may be changed?"
    GOAL = "What must the fix keep?"
    STUDY = "What is run?"
    OUTPUT = "What is written?"
    FILES = "How is the model read?"
    METHOD = "How is it solved?"
    LIMITS = "When does it stop?"


_KEYWORDS = {
    Topic.SECRET: "notion k secret secret_from non_secret secret_language secret_pairs",
    Topic.SIGHT: "unobservable observable labels watch",
    Topic.CHANGES: "by changes uncontrollable controllable hideable addable controller_unobservable "
    "insertable erasable max_edits",
    Topic.GOAL: "objective keep keep_secrets no_deadlock nonblocking no_new_observations keep_behaviour",
    Topic.STUDY: "seed quick",
    Topic.FILES: "initial marked components format encoding",
    Topic.METHOD: "method search clauses workers scheduler",
    Topic.LIMITS: "time_limit max_states max_nodes memory_limit limit no_limit progress",
}
_TOPICS = {name: topic for topic, names in _KEYWORDS.items() for name in names.split()}
_FEW = 15  # arguments, which are read more easily as one list
_ARGUMENTS = re.compile(r"^( *)Args:\n((?:\1 +\S.*\n)+)", re.MULTILINE)


def topic_of(keyword: str) -> Topic:
    """A keyword that is not listed above is about the output."""
    return _TOPICS.get(keyword, Topic.OUTPUT)


def with_topics(docstring: str) -> str:
    """Part a long `Args` section by topic. Its first argument, the subject, stays where it is."""
    if not (section := _ARGUMENTS.search(docstring)):
        return docstring
    subject, *entries = re.findall(r"^\S.*\n(?: .*\n)*", textwrap.dedent(section[2]), re.MULTILINE)
    if len(entries) <= _FEW:
        return docstring
    parts = {"Args:": subject}
    for topic in Topic:
        if own := [entry for entry in entries if topic_of(entry.partition(":")[0]) is topic]:
            parts[f"Args: {topic.value}"] = "".join(own)
    text = "\n".join(f"{title}\n{textwrap.indent(body, '    ')}" for title, body in parts.items())
    return docstring.replace(section[0], textwrap.indent(text, section[1]))

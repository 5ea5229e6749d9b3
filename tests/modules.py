"""Writes Waters modules for tests."""

import html


def xml(expression):
    """A number, a name, or a tuple of an operator and its operands."""
    if isinstance(expression, int):
        return f'<IntConstant Value="{expression}"/>'
    if isinstance(expression, str):
        return f'<SimpleIdentifier Name="{expression}"/>'
    sign, *operands = expression
    tag = (
        "EnumSetExpression"
        if sign == "enum"
        else "UnaryExpression"
        if len(operands) == 1
        else "BinaryExpression"
    )
    return f'<{tag} Operator="{html.escape(sign)}">{"".join(map(xml, operands))}</{tag}>'


def edge(source, events, target, guard=None, *actions):
    """`events` are parted by blanks."""
    guards = "" if guard is None else xml(guard)
    block = f"<Guards>{guards}</Guards><Actions>{''.join(map(xml, actions))}</Actions>"
    labels = "".join(map(xml, events.split()))
    return f"""<Edge Source="{source}" Target="{target}"><LabelBlock>{labels}</LabelBlock>
<GuardActionBlock>{block}</GuardActionBlock></Edge>"""


def variable(name, values, start):
    """`values` is a range, or a list of names."""
    domain = ("..", values.start, values.stop - 1) if isinstance(values, range) else ("enum", *values)
    return f"""<VariableComponent Name="{name}"><VariableRange>{xml(domain)}</VariableRange>
<VariableInitial>{xml(("==", name, start))}</VariableInitial></VariableComponent>"""


def component(name, nodes, *edges, kind="PLANT", blocked=""):
    """`nodes` are parted by blanks, and the first is initial. An edge is the arguments of `edge`."""
    listing = "".join(
        f'<SimpleNode Name="{node}" Initial="{place == 0}"/>' for place, node in enumerate(nodes.split())
    )
    block = f"<LabelBlock>{''.join(map(xml, blocked.split()))}</LabelBlock>" if blocked else ""
    return f"""<SimpleComponent Kind="{kind}" Name="{name}"><Graph>{block}<NodeList>{listing}</NodeList>
<EdgeList>{"".join(edge(*one) for one in edges)}</EdgeList></Graph></SimpleComponent>"""


def module(events, *parts, **constants):
    aliases = "".join(
        f'<ConstantAlias Name="{name}"><ConstantAliasExpression>{xml(value)}</ConstantAliasExpression>'
        "</ConstantAlias>"
        for name, value in constants.items()
    )
    declared = "".join(f'<EventDecl Kind="CONTROLLABLE" Name="{event}"/>' for event in events.split())
    return f"""<Module Name="m"><ConstantAliasList>{aliases}</ConstantAliasList>
<EventDeclList>{declared}</EventDeclList><ComponentList>{"".join(parts)}</ComponentList></Module>"""

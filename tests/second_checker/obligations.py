"""The further proofs of soscert/3, and the conditions that they leave open."""

from .nodes import COMPARISONS, Graph, Node, conditions_inside, inside
from .reading import Json
from .steps import check_steps
from .tree import Statement

Need = Node | bool  # True is everywhere, and False is nowhere


def join(g: Graph, kind: str, parts: list[Node]) -> Node:
    return parts[0] if len(parts) == 1 else g.make(kind, *parts)


def any_of(g: Graph, needs: list[Need]) -> Need:
    formulas = [need for need in needs if isinstance(need, Node)]
    return True if True in needs else join(g, "or", formulas) if formulas else False


def under(g: Graph, need: Need, formulas: list[Node]) -> Need:
    if need is False or not formulas:
        return need
    return join(g, "and", [need, *formulas] if isinstance(need, Node) else formulas)


def surely(g: Graph, formula: Node, truth: bool) -> Node:
    """T(formula) or F(formula)."""
    if formula.kind in COMPARISONS:
        conditions = sorted(conditions_inside([formula]), key=g.conditions.index)
        return join(g, "and", [*conditions, formula if truth else g.make("not", formula)])
    if formula.kind == "not":
        return surely(g, formula.operands[0], not truth)
    kind = "and" if (formula.kind == "and") == truth else "or"
    return join(g, kind, [surely(g, part, truth) for part in formula.operands])


def need_of(statement: Statement, condition: Node) -> Need:
    """The need of the written claim."""
    g = statement.graph
    needs: dict[Node, Need] = {}
    for node in inside([statement.written]):
        of_operands = [needs[operand] for operand in node.operands]
        if condition in node.conditions:
            needs[node] = True
        elif not any(of_operands):
            needs[node] = False
        elif node.kind == "choice":
            formula, u, v = node.operands
            not_false, not_true = (g.make("not", surely(g, formula, truth)) for truth in (False, True))
            sides = [under(g, needs[u], [not_false]), under(g, needs[v], [not_true])]
            needs[node] = any_of(g, [needs[formula], *sides])
        elif node.kind in ("and", "or"):
            guards = [part for part in node.operands if needs[part] is not True]
            undecided = [g.make("not", surely(g, part, node.kind == "or")) for part in guards]
            needs[node] = under(g, any_of(g, of_operands), undecided)
        else:
            needs[node] = any_of(g, of_operands)
    return any_of(g, [needs[part] for part in dict.fromkeys(conjuncts(statement.written))])


def conjuncts(formula: Node) -> list[Node]:
    return [leaf for part in formula.operands for leaf in conjuncts(part)] if formula.kind == "and" else [formula]


def check_obligations(statement: Statement, entries: Json, variables: list[str]) -> tuple[list[Node], bool]:
    """Return the open conditions, and whether the assumptions are shown to hold nowhere."""
    g = statement.graph
    shown: set[tuple[str, Node | None]] = set()
    for entry in entries.items():
        kind = entry["kind"].one_of("holds", "all-hold", "holds-where-needed", "nonnegative-where-needed", "vacuous")
        assumptions, condition = statement.assumptions, None
        if kind == "vacuous":
            entry.require(not entry.has("condition"), "a vacuous entry has no condition")
            goal = g.make("or")
            if statement.is_implication:
                assumptions = statement.premises + assumptions
        elif kind == "all-hold":
            entry.require(not entry.has("condition"), "an entry for all the conditions names none")
            assumptions, goal = statement.premises + assumptions, g.make("and", *g.conditions)
        else:
            number = entry["condition"].integer()
            entry.require(number < len(g.conditions), "there is no such condition")
            goal = condition = g.conditions[number]
            if kind == "holds":
                assumptions = statement.premises + assumptions
            else:
                need = need_of(statement, condition)
                entry.require(need, "the condition is needed nowhere")
                if isinstance(need, Node):
                    assumptions = [*assumptions, need]
            if kind == "nonnegative-where-needed":
                entry.require(condition.kind == ">", "the condition is not of the form u > 0")
                goal = g.make(">=", *condition.operands)
        entry.require((kind, condition) not in shown, "the entry is there twice")
        check_steps(variables[: len(statement.variables)], assumptions, goal, entry["steps"], variables)
        shown.add((kind, condition))

    in_premises = conditions_inside(statement.premises)
    remaining = []
    for condition in sorted(conditions_inside([statement.written]), key=g.conditions.index):
        holds = ("holds", condition) in shown or ("all-hold", None) in shown
        if ("holds-where-needed", condition) in shown or (holds and condition not in in_premises):
            continue
        nonnegative = ("nonnegative-where-needed", condition) in shown
        remaining.append(g.make("not", g.make("=", *condition.operands)) if nonnegative else condition)
    return list(dict.fromkeys(remaining)), ("vacuous", None) in shown

"""The steps of soscert/3, and the rules `steps` and `path` that are made of them."""

from fractions import Fraction

from .boxes import check_boxes
from .branches import Branch, Value, first_branch
from .claims import Claim, check_claim
from .compositions import check_composition
from .deduction import check_deduction
from .functions import Function, precisions
from .intervals import INF, Interval
from .nodes import ROOTS, Node
from .polynomials import ZERO, Fact, constant, read_polynomial, variable
from .reading import Json, require


def check_steps(own: list[str], assumptions: list[Node], goal: Node, steps: Json, variables: list[str]) -> None:
    """Check that the steps leave no counterexample to a statement. `own` are the statement's variables, in order."""
    given = [*((assumption, True) for assumption in assumptions), (goal, False)]
    match steps.items():
        case [only] if only["rule"].text() == "boxes":
            return check_boxes(own, given, only["cuts"])
        case [only] if only["rule"].text() == "deduction":
            return check_deduction(own, given, only, check_steps)
    stack = [first_branch(own, assumptions, goal)]
    for step in steps.items():
        step.require(stack, "no branch is left for this step")
        stack.extend(reversed(take_step(stack.pop(), step, variables)))
    steps.require(not stack, "a branch is left open")


def check_path(branch: Branch, proof: Json, variables: list[str]) -> None:
    """Check that the steps lead to a branch which has a point."""
    for step in proof["steps"].items():
        step["rule"].one_of("divisor", "root", "clear", "cases", "split")
        branches, case = take_step(branch, step, variables), step["case"].integer()
        step.require(case < len(branches), "there is no such case")
        branch = branches[case]
    proof.require(not branch.questions, "the last branch still has a question")
    witness = nested_claim(proof["witness"], "refuted", variables)
    for fact in branch.facts:
        proof["witness"].require(fact in [*witness.assumptions, witness.goal.negation()], f"it leaves out {fact}")


def nested_claim(certificate: Json, verdict: str, variables: list[str]) -> Claim:
    claim, _ = check_claim(certificate, verdict)
    certificate.require(claim.variables == variables, "its variables are not those of the file")
    return claim


def take_step(branch: Branch, step: Json, variables: list[str]) -> list[Branch]:
    """Use up a branch, and return those that take its place."""
    branches = [branch]
    with step.blamed():
        match rule := step["rule"].text():
            case "lemma" | "closed":
                claim = nested_claim(step["certificate"], "proved", variables)
                for fact in claim.assumptions:
                    require(branch.knows(fact), f"the assumption {fact} is not known")
                if rule == "closed":
                    require(branch.knows(claim.goal.negation()), f"the negation of {claim.goal} is not known")
                    return []
                require(claim.goal.p.variables() <= branch.in_use, "the lemma has a variable that is not in use")
                branch.learn(claim.goal)
                return [branch]
            case "divisor":
                divisor(branch, step)
            case "root":
                root(branch, step, variables)
            case "enclose" | "compose":
                enclose(branch, step, variables)
            case "clear":
                branch.lower(question(branch, step, "clearing")[1])
            case "cases":
                branches = cases(branch, step)
            case "split":
                fact = Fact(read_polynomial(step["polynomial"], branch.in_use), ">=")
                branches.append(branch.copy())
                branches[0].learn(fact)
                branches[1].learn(fact.negation())
            case _:
                raise step.error(f"there is no step `{rule}`")
    for new in branches:
        new.settle()
    return branches


def question(branch: Branch, step: Json, *kinds: str) -> tuple[str, Node]:
    index = step["question"].integer()
    require(index < len(branch.questions), "there is no such question")
    kind, node = branch.questions[index]
    require(kind in kinds, f"the question is of another kind: {kind}")
    return kind, node


def new_variable(branch: Branch, step: Json, variables: list[str]) -> str:
    name = step["variable"].text()
    require(name in variables and name not in branch.in_use, f"{name} is no spare variable")
    branch.in_use.add(name)
    return name


def divisor(branch: Branch, step: Json) -> None:
    _, node = question(branch, step, "divisor")
    u, c = branch.values[node.operands[0]], step["constant"].rational()
    require(c != 0, "the constant is 0")
    inverse = Value(u.denominator().scaled(1 / c))
    for factor in step["factors"].items():
        f = read_polynomial(factor["polynomial"], branch.in_use)
        inverse *= Value(constant(1), {f: factor["power"].integer(1)})
        branch.learn_nonzero(f)
    require(inverse.denominator().scaled(c) == u.numerator, "the factors do not multiply to the divisor")
    branch.values[node] = inverse


def root(branch: Branch, step: Json, variables: list[str]) -> None:
    _, node = question(branch, step, "value")
    require(node.kind in ROOTS, "the question is not about a root")
    u, s = branch.values[node.operands[0]], variable(new_variable(branch, step, variables))
    branch.values[node] = Value(s)
    branch.learn(Fact(s**node.number * u.denominator() - u.numerator, "="))
    if node.kind == "root":
        branch.learn(Fact(s, ">="))


def cases(branch: Branch, step: Json) -> list[Branch]:
    kind, formula = question(branch, step, "alternatives", "truth")
    options = [(formula, True), (formula, False)]
    if kind == "alternatives":
        branch.open.remove(formula)
        options = [(part, branch.truth[formula]) for part in formula.operands]
    branches = [branch.copy() for _ in options]
    for new, (part, truth) in zip(branches, options, strict=True):
        new.assume(part, truth)
    return branches


def read_interval(source: Json) -> Interval:
    low, high = source.pair()
    return Interval(-INF if low.raw == "-inf" else low.rational(), INF if high.raw == "inf" else high.rational())


def enclose(branch: Branch, step: Json, variables: list[str]) -> None:
    _, node = question(branch, step, "value")
    f = Function("root", node.number) if node.kind in ROOTS else Function(node.kind)
    step["function"].one_of(f.name)
    require(f.name != "root" or step["index"].integer() == f.index, "the index is not that of the root")
    span, error = read_interval(step["range"]), read_interval(step["error"])
    c, m = step["centre"].rational(), step["power"].integer()
    taylor = [t.rational() for t in step["coefficients"].items()]
    require(node.kind != "signed root" or span.low >= 0, "the range of a signed root reaches below 0")
    require(
        any(f.error(span, c, taylor, m, bits).within(error) for bits in precisions(step["bits"].integer())),
        "the error does not contain the bounds computed for it",
    )

    u = branch.values[node.operands[0]]
    for end, side in ((span.low, 1), (span.high, -1)):
        if isinstance(end, Fraction):
            fact = Fact(branch.cleared(u.less(end)).scaled(side), ">=")
            require(branch.knows(fact), f"the argument is not known to be in the range: {fact}")
    base = u
    if is_composed := step["rule"].text() == "compose":
        result = step["result"]
        stated = read_interval(result["error"])
        check_composition(branch, u, (c, taylor, m, error), result, stated)
        base, c, m = Value(variable(result["variable"].text())), result["centre"].rational(), result["power"].integer()
        taylor, error = [t.rational() for t in result["coefficients"].items()], stated
    for end, side in ((f.closed_domain().low, 1), (f.closed_domain().high, -1)):
        if isinstance(end, Fraction):
            branch.learn(Fact(branch.cleared(u.less(end)).scaled(side), ">" if f.name == "log" else ">="))

    theta = variable(new_variable(branch, step, variables))
    if error.low == error.high:
        theta = constant(Fraction(error.low))
    else:
        if isinstance(error.low, Fraction):
            positive = f.name == "exp" and not taylor and not is_composed and error.low == 0
            branch.learn(Fact(theta - constant(error.low), ">" if positive else ">="))
        if isinstance(error.high, Fraction):
            branch.learn(Fact(constant(error.high) - theta, ">="))

    h, value = base.less(c), Value(ZERO)
    degree = max((k for k, t in enumerate(taylor) if t), default=0)
    for t in reversed(taylor[: degree + 1] or [Fraction(0)]):
        value = value * h + Value(constant(t))
    branch.values[node] = value + h**m * Value(theta)

"""A checked function, and the types of the expressions in it."""

import ast
import dataclasses
import math
from collections.abc import Mapping

from constitutive.export.printing.parsing import Constant, OutsideSubset, names_in

FLOAT, INT, BOOL, VECTOR = "float", "int", "bool", "Vector"
_UNARY = "sqrt exp log log10 sin cos tan asin acos atan sinh cosh tanh asinh acosh atanh"
#: The functions of `math` that both languages have, with their numbers of arguments.
MATH = dict.fromkeys(_UNARY.split(), 1) | {"atan2": 2, "hypot": 2, "copysign": 2}
COMPARISONS = {ast.Lt: "<", ast.LtE: "<=", ast.Gt: ">", ast.GtE: ">=", ast.Eq: "==", ast.NotEq: "!="}


@dataclasses.dataclass
class Function:
    """`variables` holds the types of the local scalars, and `arrays` the sizes of the local arrays."""

    name: str
    file: str
    doc: str
    body: list[ast.stmt]
    parameters: dict[str, str]
    results: tuple[str, ...]
    constants: Mapping[str, Constant]
    callees: Mapping[str, Function]
    variables: dict[str, str] = dataclasses.field(default_factory=dict)
    arrays: dict[str, ast.expr] = dataclasses.field(default_factory=dict)
    written: set[str] = dataclasses.field(default_factory=set)

    @property
    def names(self) -> list[str]:
        return [*self.parameters, *self.variables, *self.arrays]

    @property
    def unread(self) -> list[str]:
        """Parameters and variables that a compiler would warn of."""
        read = {name for node in self.body for name in names_in(node, ast.Load)}
        loops = (part for node in self.body for part in ast.walk(node) if isinstance(part, ast.For))
        read.update(ast.unparse(loop.target) for loop in loops)
        return [name for name in self.names if name not in read]

    def refuse(self, node: ast.AST, reason: str) -> OutsideSubset:
        return OutsideSubset(self.file, node, reason)

    def require(self, node: ast.expr, *kinds: str) -> str:
        """The type of an expression, which must be one of `kinds`. An int will do for a float."""
        kind = self.type_of(node)
        if kind not in kinds and not (kind == INT and FLOAT in kinds):
            raise self.refuse(node, f"it is {kind} where {' or '.join(kinds)} is needed")
        return kind

    def common_type(self, *nodes: ast.expr) -> str:
        return FLOAT if FLOAT in [self.require(node, FLOAT) for node in nodes] else INT

    def type_of(self, node: ast.expr) -> str:
        match node:
            case ast.Constant(bool() | int() | float() as value) if math.isfinite(value):
                return type(value).__name__
            case ast.Name(name):
                return self._type_of_name(node, name)
            case ast.Subscript(ast.Name() as vector, ast.Slice(ast.expr() as start, None, None)):
                self.require(start, INT)
                return self.require(vector, VECTOR)
            case ast.Subscript(ast.Name() as vector, index) if not isinstance(index, ast.UnaryOp):
                self.require(vector, VECTOR)
                self.require(index, INT)
                return FLOAT
            case ast.UnaryOp(ast.USub(), operand):
                return self.common_type(operand)
            case ast.UnaryOp(ast.Not(), operand):
                return self.require(operand, BOOL)
            case ast.BoolOp(_, values):
                return [self.require(value, BOOL) for value in values][-1]
            case ast.Compare(left, [operator], [right]) if type(operator) in COMPARISONS:
                self.common_type(left, right)
                return BOOL
            case ast.IfExp(test, body, otherwise):
                self.require(test, BOOL)
                if self.type_of(body) == BOOL:
                    return self.require(otherwise, BOOL)
                return self.common_type(body, otherwise)
            case ast.BinOp():
                return self._type_of_arithmetic(node)
            case ast.Call() if len(results := self.results_of(node)) == 1:
                return results[0]
        raise self.refuse(node, "the subset has no such expression")

    def _type_of_name(self, node: ast.expr, name: str) -> str:
        if name in self.arrays:
            return VECTOR
        if kind := self.parameters.get(name) or self.variables.get(name):
            return kind
        if name in self.constants:
            return type(self.constants[name].value).__name__
        raise self.refuse(node, "it is neither a constant nor assigned before")

    def _type_of_arithmetic(self, node: ast.BinOp) -> str:
        kind = self.common_type(node.left, node.right)
        match node.op:
            case ast.Add() | ast.Sub() | ast.Mult():
                return kind
            case ast.Div():
                return FLOAT
            case ast.Pow() if kind == FLOAT:
                return FLOAT
            case ast.Mod() | ast.FloorDiv() if kind == INT:
                return INT
        raise self.refuse(node, f"the subset has no such operation on {kind}")

    def results_of(self, call: ast.Call) -> tuple[str, ...]:
        """The types that a call returns."""
        name, arguments = ast.unparse(call.func), call.args
        if call.keywords:
            raise self.refuse(call, "pass arguments by position")
        if (callee := self.callees.get(name)) and len(arguments) == len(callee.parameters):
            for argument, kind in zip(arguments, callee.parameters.values(), strict=True):
                self.require(argument, kind)
            return callee.results
        if MATH.get(name) == len(arguments) or (name in (FLOAT, INT) and len(arguments) == 1):
            self.common_type(*arguments)
            return (INT if name == INT else FLOAT,)
        if (name in ("min", "max") and len(arguments) > 1) or (name == "abs" and len(arguments) == 1):
            return (self.common_type(*arguments),)
        raise self.refuse(call, "the subset has no such function")

    def changed_by(self, node: ast.AST) -> list[str]:
        """The vectors that the calls within a node write to."""
        changed = []
        for call in ast.walk(node):
            if isinstance(call, ast.Call) and (callee := self.callees.get(ast.unparse(call.func))):
                pairs = zip(call.args, callee.parameters, strict=True)
                changed += [vector_name(argument) for argument, name in pairs if name in callee.written]
        return changed


def vector_name(node: ast.expr) -> str:
    """The name in `vector`, `vector[i]` or `vector[start:]`."""
    return ast.unparse(node.value if isinstance(node, ast.Subscript) else node)


def loop_range(loop: ast.For) -> tuple[ast.expr, ast.expr, int] | None:
    """The start, stop and step of a loop over a range whose step is a literal."""
    match loop.iter:
        case ast.Call(ast.Name("range"), [stop], []):
            return ast.Constant(0), stop, 1
        case ast.Call(ast.Name("range"), [start, stop], []):
            return start, stop, 1
        case ast.Call(ast.Name("range"), [start, stop, step], []) if ast.unparse(step).lstrip("-").isdigit():
            return start, stop, ast.literal_eval(step)
    return None

"""What the C and Fortran printers share: names, indentation and the precedence of operators."""

import abc
import ast
import contextlib
from collections.abc import Iterator
from typing import ClassVar

from constitutive.export.printing.function import COMPARISONS, FLOAT, INT, Function
from constitutive.export.printing.parsing import Comment
from constitutive.export.printing.program import Program
from constitutive.export.printing.text import distinct_names

# SIGNED is a product with a leading minus, which Fortran does not allow straight after an operator.
CHOICE, LOGIC, COMPARISON, SUM, SIGNED, PRODUCT, POWER, ATOM = range(8)
ARITHMETIC = {ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.Div: "/"}
#: An expression's text, and how tightly it binds.
type Printed = tuple[str, int]


class Printer(abc.ABC):
    """Prints a program. `names` maps its functions and constants to their spellings."""

    IGNORE_CASE: ClassVar[bool]
    RESERVED: ClassVar[list[str]]
    INDENT: ClassVar[int]
    #: The spelling of and, or, not and !=.
    WORDS: ClassVar[dict[type[ast.AST], str]]

    def __init__(self, program: Program) -> None:
        self.program = program
        self.names = distinct_names(
            [*program.functions, *program.constants], self.RESERVED, ignore_case=self.IGNORE_CASE
        )
        self.lines: list[str] = []
        self.depth = 0
        self.local: dict[str, str] = {}
        self.function: Function

    def functions(self) -> str:
        """The text of all the functions."""
        printed = []
        for function in self.program.functions.values():
            self.function, self.lines, self.local = function, [], {}
            for name in self.function.names:
                self.local[name] = self.fresh_name(name)
            self.define()
            printed.append("\n".join(self.lines))
        return "\n\n".join(printed)

    def fresh_name(self, name: str) -> str:
        taken = [*self.RESERVED, *self.names.values(), *self.local.values()]
        return distinct_names([name], taken, ignore_case=self.IGNORE_CASE)[name]

    def add_local(self, name: str) -> str:
        """The spelling of a new name that the source does not have."""
        spelling = self.local[f"new {len(self.local)}"] = self.fresh_name(name)
        return spelling

    @contextlib.contextmanager
    def indented(self) -> Iterator[None]:
        self.depth += self.INDENT
        yield
        self.depth -= self.INDENT

    def block(self, body: list[ast.stmt]) -> None:
        with self.indented():
            for node in body:
                match node:
                    case Comment():
                        self.comment(node.text)
                    case ast.Pass() | ast.Assign(_, ast.Call(ast.Name("scratch"))):
                        pass
                    case _:
                        self.statement(node)

    def text(self, node: ast.expr, binding: int = CHOICE, kind: str = "") -> str:
        """An expression as the type `kind`, in brackets if it binds less tightly than `binding`."""
        if kind == FLOAT and self.function.type_of(node) == INT:
            literal = isinstance(node, ast.Constant)
            node = (
                ast.Constant(float(ast.unparse(node))) if literal else ast.Call(ast.Name(FLOAT), [node], [])
            )
        text, own = self.expression(node)
        return text if own >= binding else f"({text})"

    def expression(self, node: ast.expr) -> Printed:
        match node:
            case ast.Constant(bool() | int() | float() as value):
                return self.literal(value), ATOM
            case ast.Name(name):
                return self.local.get(name) or self.names[name], ATOM
            case ast.UnaryOp(ast.USub(), operand):
                return f"-{self.text(operand, PRODUCT)}", SIGNED
            case ast.UnaryOp(ast.Not(), operand):
                return self.WORDS[ast.Not] + self.text(operand, ATOM), COMPARISON
            case ast.BoolOp(operator, values):
                return self.WORDS[type(operator)].join(self.text(v, COMPARISON) for v in values), LOGIC
            case ast.Compare(left, [comparison], [right]):
                sign = self.WORDS.get(type(comparison)) or COMPARISONS[type(comparison)]
                kind = self.function.common_type(left, right)
                return f"{self.text(left, SUM, kind)} {sign} {self.text(right, SUM, kind)}", COMPARISON
            case ast.BinOp(left, ast.Add() | ast.Sub() as operation, right):
                sign, kind = ARITHMETIC[type(operation)], self.function.type_of(node)
                return f"{self.text(left, SUM, kind)} {sign} {self.text(right, PRODUCT, kind)}", SUM
            case ast.BinOp(left, ast.Mult() | ast.Div() as operation, right):
                sign, kind = ARITHMETIC[type(operation)], self.function.type_of(node)
                text = f"{self.text(left, SIGNED, kind)} {sign} {self.text(right, POWER, kind)}"
                return text, SIGNED if text.startswith("-") else PRODUCT
            case ast.Call(ast.Name(name)) if name in self.program.functions:
                return self.call(node), ATOM
        return self.special(node)

    def call(self, node: ast.Call, *results: str) -> str:
        """A call of one of the program's functions. Several results come back through arguments."""
        callee = self.program.functions[ast.unparse(node.func)]
        pairs = zip(node.args, callee.parameters.values(), strict=True)
        arguments = [self.text(argument, kind=kind) for argument, kind in pairs]
        return f"{self.names[callee.name]}({', '.join([*arguments, *results])})"

    @abc.abstractmethod
    def literal(self, value: float | int | bool) -> str: ...

    @abc.abstractmethod
    def special(self, node: ast.expr) -> Printed:
        """An expression that the languages write differently."""

    @abc.abstractmethod
    def statement(self, node: ast.stmt) -> None: ...

    @abc.abstractmethod
    def comment(self, text: str) -> None: ...

    @abc.abstractmethod
    def define(self) -> None:
        """Print the current function."""

"""How libcst's operators are written; an augmented assignment's goes without its `=`."""

import libcst as cst

_ARITHMETIC = {
    "+": (cst.Add, cst.AddAssign, cst.Plus),
    "-": (cst.Subtract, cst.SubtractAssign, cst.Minus),
    "*": (cst.Multiply, cst.MultiplyAssign),
    "@": (cst.MatrixMultiply, cst.MatrixMultiplyAssign),
    "/": (cst.Divide, cst.DivideAssign),
    "//": (cst.FloorDivide, cst.FloorDivideAssign),
    "%": (cst.Modulo, cst.ModuloAssign),
    "**": (cst.Power, cst.PowerAssign),
    "<<": (cst.LeftShift, cst.LeftShiftAssign),
    ">>": (cst.RightShift, cst.RightShiftAssign),
    "&": (cst.BitAnd, cst.BitAndAssign),
    "|": (cst.BitOr, cst.BitOrAssign),
    "^": (cst.BitXor, cst.BitXorAssign),
}

SPELLING: dict[type[cst.CSTNode], str] = {
    **{kind: spelling for spelling, kinds in _ARITHMETIC.items() for kind in kinds},
    cst.BitInvert: "~",
    cst.Not: "not",
    cst.Equal: "==",
    cst.NotEqual: "!=",
    cst.LessThan: "<",
    cst.LessThanEqual: "<=",
    cst.GreaterThan: ">",
    cst.GreaterThanEqual: ">=",
    cst.In: "in",
    cst.NotIn: "not in",
    cst.Is: "is",
    cst.IsNot: "is not",
}

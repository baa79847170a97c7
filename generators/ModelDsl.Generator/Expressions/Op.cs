namespace ModelDsl.Generator.Expressions;

/// <summary>What a node of the graph computes. A function is named as the method that generated code calls for it.</summary>
internal enum Op : byte
{
    // Leaves. Invalid stands for code that has been reported as an error, and absorbs every operation on it.
    Invalid,
    Constant,
    True,
    False,
    Input,
    Weight,
    Direction,

    // Masks.
    LessThan,
    LessThanOrEqual,
    Equal,
    And,
    Or,
    Not,

    // Operators and members of ILanes.
    Add,
    Subtract,
    Multiply,
    Divide,
    Negate,
    MultiplyAdd,
    Choose,
    Sqrt,
    Abs,
    Min,
    Max,

    // Members of LaneMath.
    Exp,
    Log,
    Log2,
    Log10,
    Cbrt,
    Sin,
    Cos,
    Tan,
    Asin,
    Acos,
    Atan,
    Sinh,
    Cosh,
    Tanh,
    Asinh,
    Acosh,
    Atanh,
    Pow,
    Atan2,

    // Members of LaneExtras.
    PowBelow,
    SinPi,
    CosPi,
    TanPi,
    Hypot,
    RootN,
    Remainder,
    CopySign,
    Sign,
    Floor,
    Ceiling,
    Truncate,
    Round,
    RoundAway,

    // A member of Smooth, a table or an external function; the node's data is a FunctionCall.
    Call,
}

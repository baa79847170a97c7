namespace ModelDsl.Generator.Expressions;

internal static class OpTraits
{
    public static bool IsLeaf(this Op op) => op <= Op.Direction;

    public static bool IsLiteral(this Op op) => op <= Op.False;

    public static bool IsMask(this Op op) => op is Op.True or Op.False or (>= Op.LessThan and <= Op.Not);

    /// <summary>Whether the result is piecewise constant in real operands.</summary>
    public static bool IsStep(this Op op) => op is (>= Op.LessThan and <= Op.Equal) or (>= Op.Sign and <= Op.RoundAway);

    /// <summary>Whether a derivative can be infinite or NaN where the value is finite.</summary>
    public static bool IsSingular(this Op op) =>
        op is Op.Sqrt or Op.Cbrt or Op.RootN or Op.Pow or Op.Asin or Op.Acos or Op.Acosh or Op.Atan2 or Op.Hypot or Op.Call;
}

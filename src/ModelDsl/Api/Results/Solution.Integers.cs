namespace ModelDsl;

// How good the whole numbers are known to be.
public sealed partial class Solution<TModel>
{
    /// <summary>
    /// With integers: the objective if they could lie between whole numbers, and controls could switch arbitrarily fast. No whole numbers
    /// do better, provided that this local optimum is the global one. NaN without integers, or if no such bound is known.
    /// </summary>
    public double RelaxedBound => Result.Integers?.RelaxedBound ?? double.NaN;

    /// <summary>
    /// With integers: by how much other whole numbers could improve the objective, in its own units. Branching narrows it from the distance
    /// to <see cref="RelaxedBound"/>, to 0 if it rules out all others. Infinite if no bound is known, and NaN without a feasible plan.
    /// </summary>
    public double IntegerGap => Result.Integers?.Gap ?? double.NaN;
}

using System.Runtime.CompilerServices;
using ModelDsl.CompilerServices;
using ModelDsl.Lanes;
using ModelDsl.LinearAlgebra;
using ModelDsl.Optimization.Kkt;

namespace ModelDsl.Optimization.InteriorPoint;

/// <summary>
/// A program in the form that the barrier method solves: rows - targets + signed slacks = 0, with bounds on the primals,
/// which are the variables followed by the slacks.
/// </summary>
/// <remarks>
/// The elastic form, which restoration solves, gives every defect and constraint two more slacks that are at least zero. Its primals and its
/// bounds begin with those of the plain form.
/// </remarks>
internal sealed class Formulation
{
    public Formulation(Limits[] variables, Limits[] rows, int elasticRows, bool isElastic)
    {
        int[] inequalities = [.. Enumerable.Range(0, rows.Length).Where(row => !rows[row].IsEquality)];
        Slack[] elastics = [.. Enumerable.Range(0, elasticRows).SelectMany(row => (Slack[])[new(row, -1), new(row, 1)])];
        Slacks = [.. inequalities.Select(row => new Slack(row, -1)), .. elastics];
        Limits = [.. variables, .. inequalities.Select(row => rows[row]), .. elastics.Select(_ => new Limits(0, double.PositiveInfinity))];
        Targets = [.. rows.Select(row => row.IsEquality ? row.Lower : 0)];
        (FirstElastic, IsElastic) = (variables.Length + inequalities.Length, isElastic);
        var bounds = new List<Bound>();
        for (int i = 0; i < Limits.Length; i++)
        {
            var (lower, upper) = Limits[i];
            if (double.IsFinite(lower)) bounds.Add(new(i, lower, 1, alone: !double.IsFinite(upper)));
            if (double.IsFinite(upper)) bounds.Add(new(i, upper, -1, alone: !double.IsFinite(lower)));
        }

        Bounds = [.. bounds];
    }

    public Slack[] Slacks { get; }

    /// <summary>For each primal.</summary>
    public Limits[] Limits { get; }

    public Bound[] Bounds { get; }

    public double[] Targets { get; }

    public int Primals => Limits.Length;

    public int FirstElastic { get; }

    public bool IsElastic { get; }
}

/// <summary>sign * (primal - value) &gt;= 0.</summary>
internal readonly struct Bound(int index, double value, double sign, bool alone)
{
    public readonly int Index = index;
    public readonly double Value = value;
    public readonly double Sign = sign;

    /// <summary>A pull towards a bound that has no opposite, whose barrier would otherwise push a free variable to infinity.</summary>
    public readonly double Damping = alone ? 1e-5 : 0;

    /// <summary>Rounding can put a primal on its bound; its distance counts as no less than this.</summary>
    private readonly double least = 1e-17 * Math.Abs(value) + 1e-60;

    [MethodImpl(Jit.Inline)]
    public unsafe T Distance<T>(T* primals) where T : unmanaged, ILanes<T> =>
        Vectors.Greater((primals[Index] - T.Broadcast(Value)) * T.Broadcast(Sign), T.Broadcast(least));
}

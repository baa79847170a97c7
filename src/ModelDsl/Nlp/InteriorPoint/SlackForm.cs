using System.Runtime.CompilerServices;
using ModelDsl.CompilerServices;
using ModelDsl.Nlp.Kkt;
using ModelDsl.Numerics;

namespace ModelDsl.Nlp.InteriorPoint;

/// <summary>
/// A program in the form that the barrier method solves: rows - targets + signed slacks = 0, with bounds on the primals,
/// which are the variables followed by the slacks.
/// </summary>
/// <remarks>
/// The elastic form, which restoration solves, gives every defect and constraint one more slack, which has no bounds. Its primals and its
/// bounds begin with those of the plain form.
/// </remarks>
internal sealed class SlackForm
{
    public SlackForm(Bounds[] variables, Bounds[] rows, ProgramFacts? facts, int elasticRows, bool isElastic)
    {
        int[] inequalities = [.. Enumerable.Range(0, rows.Length).Where(row => !rows[row].IsEquality)];
        Slack[] elastics = [.. Enumerable.Range(0, elasticRows).Select(row => new Slack(row, -1))];
        Slacks = [.. inequalities.Select(row => new Slack(row, -1)), .. elastics];
        PrimalBounds = [.. variables, .. inequalities.Select(row => rows[row]), .. elastics.Select(_ => Numerics.Bounds.None)];
        Targets = [.. rows.Select(row => row.IsEquality ? row.Lower : 0)];
        FirstElastic = variables.Length + inequalities.Length;
        IsElastic = isElastic;
        Bounds[] stated = facts is null ? PrimalBounds : [.. facts.VariableBounds, .. inequalities.Select(row => facts.RowBounds[row])];
        var bounds = new List<Bound>();
        for (int i = 0; i < PrimalBounds.Length; i++)
        {
            var (lower, upper) = PrimalBounds[i];
            if (double.IsFinite(lower))
                bounds.Add(new(i, lower, 1, PrimalBounds[i].Interior.Lower - lower, stated[i].Lower));
            if (double.IsFinite(upper))
                bounds.Add(new(i, upper, -1, upper - PrimalBounds[i].Interior.Upper, stated[i].Upper));
        }

        Bounds = [.. bounds];
    }

    public Slack[] Slacks { get; }

    /// <summary>For each primal.</summary>
    public Bounds[] PrimalBounds { get; }

    public Bound[] Bounds { get; }

    public double[] Targets { get; }

    public int Primals => PrimalBounds.Length;

    public int FirstElastic { get; }

    public bool IsElastic { get; }
}

/// <summary>sign * (primal - value) &gt;= 0.</summary>
internal readonly struct Bound(int index, double value, double sign, double margin, double stated)
{
    public readonly int Index = index;
    public readonly double Value = value;
    public readonly double Sign = sign;

    /// <summary>How far inside a first guess belongs.</summary>
    public readonly double Margin = margin;

    /// <summary>The bound as the problem states it, before it was widened.</summary>
    public readonly double Stated = stated;

    /// <summary>Rounding can put a primal on its bound; its distance counts as no less than this.</summary>
    private readonly double least = 1e-17 * Math.Abs(value) + 1e-60;

    public double Widening => Sign * (Stated - Value);

    /// <summary>With only a share of its widening left.</summary>
    public Bound Narrowed(double share) => new(Index, Stated - Sign * share * Widening, Sign, Margin, Stated);

    [MethodImpl(Jit.Inline)]
    public unsafe T Distance<T>(T* primals)
        where T : unmanaged, ILanes<T> => Vectors.Greater((primals[Index] - T.Broadcast(Value)) * T.Broadcast(Sign), T.Broadcast(least));
}

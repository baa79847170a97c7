using System.Runtime.CompilerServices;
using ModelDsl.CompilerServices;
using ModelDsl.Dynamics;
using ModelDsl.Nlp;
using ModelDsl.Numerics;
using ModelDsl.Specification;
using ModelDsl.Transcription;

namespace ModelDsl.Solving;

/// <summary>
/// The typical size of each of a problem's <see cref="ScaleGroups"/>. All are powers of two, so that scaling rounds nothing.
/// </summary>
/// <param name="Values">The size of each unit.</param>
internal sealed record Scales(double[] Values)
{
    /// <summary>The scaled objective's largest gradient entry is at most this, and at least 1.</summary>
    private const double SteepestObjective = 128;

    /// <summary>A size that is off by less than this factor does no harm to the tolerance.</summary>
    public const double Margin = 100;

    /// <summary>A simulated value below this, of a variable that starts at zero, may be the rounding of an exact zero.</summary>
    private const double Negligible = 1e-13;

    /// <summary>At a minimum such as that of x^4 the cost looks smaller after every solve, so it may shrink only this often.</summary>
    private const int MaxShrinks = 2;

    /// <summary>At a perfect fit the gradient is the rounding of the curvature, so it counts as at least this share of that.</summary>
    private const double MinSlope = 1e-4;

    /// <summary>How often these sizes have been revised.</summary>
    public int Revisions { get; init; }

    /// <summary>
    /// If <see cref="NearZeroCheck"/> has lowered these: the ones from before, for a solve with other data. At a tiny size, a variable
    /// could not leave zero.
    /// </summary>
    public Scales? Lasting { get; init; }

    /// <summary>
    /// By unit, where <see cref="SensitiveVariableCheck"/> has found any: the most that a state's error scale, or the scale of an
    /// algebraic variable, a row or the cost, may be.
    /// </summary>
    public double[]? Ceilings { get; init; }

    /// <summary>The sizes that a solve with other data starts from.</summary>
    public Scales Carried => (Lasting ?? this) with { Revisions = 0 };

    /// <summary>The sizes of the inputs, from their nominal values or else from the magnitudes of a guess and from the bounds.</summary>
    public static Scales OfInputs(ProblemSpec spec, double[] magnitudes) =>
        new([
            .. Enumerable
                .Range(0, new ScaleGroups(spec).Count)
                .Select(scaleGroup => scaleGroup < magnitudes.Length ? Round(OfInput(spec, scaleGroup, magnitudes[scaleGroup])) : 1),
        ]);

    /// <summary>For each slot of a point, the size below which its error counts absolutely.</summary>
    public double[] ErrorScales(ProblemSpec spec) => [.. Enumerable.Range(0, spec.Model.PointLength).Select(Capped)];

    public ProgramScales ForProgram(NlpStructure structure)
    {
        int costGroup = new ScaleGroups(structure.Spec).Cost;
        double cost = Capped(costGroup);
        double Scale(Key key) =>
            key.ScaleGroup > costGroup || (key.ScaleGroup >= structure.Table.Arguments.FirstAlgebraic && key.ScaleGroup < costGroup)
                ? Capped(key.ScaleGroup)
                : Values[key.ScaleGroup];
        return new(
            [.. structure.Decisions.Select(decision => Scale(decision.Key))],
            [.. structure.Rows.Select(row => Scale(row.Key))],
            cost / Math.Clamp(cost, 1, SteepestObjective)
        );
    }

    /// <summary>
    /// With the inputs' sizes as later trajectories have them. None shrinks below 1 or its present size: a small result may be an exact
    /// zero.
    /// </summary>
    public Scales Following(ProblemSpec spec, double[] magnitudes) =>
        this with
        {
            Values =
            [
                .. Values.Select(
                    (size, scaleGroup) =>
                        scaleGroup < magnitudes.Length
                        && !SensitiveVariableCheck.KeepsNominal(spec, scaleGroup, magnitudes[scaleGroup])
                        && double.IsFinite(magnitudes[scaleGroup])
                            ? Round(Math.Max(magnitudes[scaleGroup], Math.Min(size, 1)))
                            : size
                ),
            ],
        };

    public bool IsFarFrom(Scales other) =>
        Values
            .Where((size, scaleGroup) => IsFar(size, other.Values[scaleGroup]) || IsFar(Capped(scaleGroup), other.Capped(scaleGroup)))
            .Any();

    /// <summary>
    /// With the sizes of the cost and of the constraints: their largest gradient entry in scaled variables. A gradient below 1
    /// may only mean a stationary point, so the curvature, and a constraint's value and limits, must be as small too.
    /// </summary>
    /// <param name="structure">The structure.</param>
    /// <param name="program">The program in the user's units.</param>
    /// <param name="team">Runs the pass.</param>
    /// <param name="variables">The point.</param>
    /// <param name="isRevision">Whether these sizes have served a solve already, which ended at the point.</param>
    /// <param name="audit">Is shown each group's derivatives.</param>
    public unsafe Scales WithRows<T>(
        NlpStructure structure,
        TranscribedProgram<T> program,
        Team<T> team,
        Slabs<T> variables,
        bool isRevision,
        RowScaleCheck<T>? audit = null
    )
        where T : unmanaged, ILanes<T>
    {
        var layout = structure.Layout;
        int cost = new ScaleGroups(structure.Spec).Cost;
        int measured = Values.Length - cost;
        int ScaleGroupOf(int row) => (row == BlockLayout.Objective ? cost : structure.Rows[row].Key.ScaleGroup) - cost;
        double SizeOf(int variable) =>
            structure.Decisions[variable].Key.ScaleGroup is var scaleGroup && scaleGroup < cost ? Values[scaleGroup] : 0;
        Link[] slopes =
        [
            .. layout
                .Jacobian.Select(entry => new Link(ScaleGroupOf(entry.Row), entry.Index, SizeOf(entry.Column)))
                .Where(link => link.To >= 0 && link.Factor > 0),
        ];
        Link[] curvatures = [.. layout.Hessian.Select(entry => new Link(measured, entry.Index, SizeOf(entry.Row) * SizeOf(entry.Column)))];
        Link[] values =
        [
            .. structure
                .Rows.Where(row => ScaleGroupOf(row.Index) > 0)
                .Select(row => new Link(measured + ScaleGroupOf(row.Index), row.Index, 1)),
        ];
        bool[] wanted =
        [
            .. structure.Plans.Select(plan =>
                plan.Linear.Concat(plan.Calls.SelectMany(call => call.Uses)).Any(link => ScaleGroupOf(plan.Stage.RowOf(link.To)) >= 0)
            ),
        ];

        using var arena = new Arena();
        var scratch = arena.Scratch<T>(team.Workers, layout.Rows + layout.Lengths.Jacobian + layout.Lengths.Hessian + 2 * measured);
        T* multipliers = arena.Allocate<T>(layout.Rows);
        foreach (var row in structure.Rows.Where(row => ScaleGroupOf(row.Index) == 0))
            multipliers[row.Index] = T.Broadcast(1);
        team.Run(
            [MethodImpl(Jit.Hot)]
            (in group) =>
            {
                T* rows = scratch[group.Worker],
                    jacobian = rows + layout.Rows,
                    hessian = jacobian + layout.Lengths.Jacobian,
                    largest = hessian + layout.Lengths.Hessian;
                program.DifferentiateStages(wanted, group, variables[group.Index], multipliers, rows, jacobian, hessian);
                audit?.Note(group, variables[group.Index], rows, jacobian);
                Vectors.Clear(largest, 2 * measured);
                Raise(slopes, jacobian, largest);
                Raise(curvatures, hessian, largest);
                Raise(values, rows, largest);
                for (int i = 0; i < 2 * measured; i++)
                    group.Raise(i, largest[i]);
            },
            maxima: 2 * measured
        );

        double[] found = team.Maxima.ToArray(),
            sizes = [.. Values];
        foreach (var row in structure.Rows.Where(row => ScaleGroupOf(row.Index) > 0))
        foreach (double limit in ((double[])[row.Bounds.Lower, row.Bounds.Upper]).Where(double.IsFinite))
            found[measured + ScaleGroupOf(row.Index)] = Math.Max(found[measured + ScaleGroupOf(row.Index)], Math.Abs(limit));
        for (int i = 0; i < measured; i++)
        {
            double old = sizes[cost + i],
                slope = found[i],
                other = found[measured + i];
            double size = Math.Max(slope, Math.Min(other, isRevision ? old : 1));
            if (i == 0 && structure.Spec.Fit is not null)
                size = Math.Max(size, MinSlope * other);
            sizes[cost + i] = Round(
                !isRevision || (i == 0 && size > 0 && Revisions < MaxShrinks) ? size : Math.Max(size, Math.Min(old, 1))
            );
        }

        return this with
        {
            Values = sizes,
            Revisions = isRevision ? Revisions + 1 : 0,
        };
    }

    /// <summary>Raises each link's target to the size of its scaled source, where that is finite.</summary>
    [MethodImpl(Jit.Hot)]
    public static unsafe void Raise<T>(Link[] links, T* source, T* largest)
        where T : unmanaged, ILanes<T>
    {
        foreach (var link in links)
        {
            T size = T.Abs(source[link.From]) * T.Broadcast(link.Factor);
            largest[link.To] = Vectors.Greater(largest[link.To], size & Vectors.IsFinite(size));
        }
    }

    private static bool IsFar(double first, double second) => first > Margin * second || second > Margin * first;

    private double Capped(int scaleGroup) => Math.Min(Values[scaleGroup], Ceilings?[scaleGroup] ?? double.PositiveInfinity);

    private static double OfInput(ProblemSpec spec, int slot, double magnitude)
    {
        var info = spec.Model.Quantities[slot];
        if (!double.IsNaN(info.Nominal))
            return Math.Abs(info.Nominal);
        if (slot == Arguments.Time || magnitude >= 1)
            return magnitude;
        var bounds = spec.BoundsOf(slot);
        double reach = Math.Max(Math.Abs(bounds.Lower), Math.Abs(bounds.Upper));
        if (slot < spec.Model.PointLength)
            return magnitude > Negligible || spec.Scenarios.Common[slot] != 0 ? magnitude : Math.Min(reach, 1);

        // A small guess between wide bounds may be a small quantity, or only a way to stay off zero.
        return reach < 1 ? reach
            : double.IsInfinity(reach) ? magnitude
            : magnitude > 0 ? Math.Sqrt(magnitude)
            : Math.Clamp(reach / 100, 1, 1e4);
    }

    public static double Round(double size) => size > 0 && double.IsFinite(size) ? Math.ScaleB(1, (int)Math.Round(Math.Log2(size))) : 1;
}

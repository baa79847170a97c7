using ModelDsl.Numerics;
using ModelDsl.Specification;

namespace ModelDsl.Solving;

/// <summary>
/// Branch and bound over the integers, with rounding and local search for the plans. The best bound is taken first, and a dive follows each
/// branch to its end. Every relaxation is solved to a local optimum, so its bound is certain only where it is convex.
/// </summary>
internal sealed class IntegerSearch
{
    /// <summary>A cell counts as whole with less doubt.</summary>
    private const double Whole = 1e-4;

    /// <summary>Designs with no more combinations are all solved for, so that no local bound can hide one.</summary>
    private const int MaxListedDesigns = 32;

    /// <summary>A bound rules out a box if it is within this many tolerances of the best plan's cost.</summary>
    private const double GapTolerances = 100;

    private readonly ProblemSpec spec;
    private readonly Subsolves solves;
    private readonly SearchEffort effort;
    private readonly Cells cells;
    private readonly SwitchRules rules;
    private readonly Relaxations relaxations;
    private readonly Incumbent best;
    private readonly int[] designs;

    /// <summary>The cells that must be held before a relaxation counts as a bound.</summary>
    private readonly int[] listed;
    private readonly PriorityQueue<Box, (double Bound, int Order)> open = new();
    private readonly HashSet<ulong> roundedDesigns = [];
    private int order;
    private int branches;
    private int moveBranches;

    /// <summary>The least bound of the boxes that were given up.</summary>
    private double abandoned = double.PositiveInfinity;

    private IntegerSearch(ProblemSpec spec, Subsolves solves, SearchEffort effort, SolveResult? earlier)
    {
        this.spec = spec;
        this.solves = solves;
        this.effort = effort;
        cells = new(spec);
        rules = new(spec, cells);
        relaxations = new(spec, cells, earlier?.Last);
        best = new(spec, cells, rules, relaxations, solves, effort);
        designs = [.. cells.All.Where(cells.IsDesign)];
        bool listsAll = spec.Combinations(designs.Select(cell => cells[cell].Slot)) <= MaxListedDesigns;
        bool IsPiecewise(int cell) => !cells.IsTimed(cells[cell].Slot) && spec.Model.Quantities[cells[cell].Slot].Piecewise;
        listed = [.. cells.All.Where(cell => IsPiecewise(cell) || (listsAll && cells.IsDesign(cell)))];
    }

    /// <summary>Boxes whose bound is no lower have no better plan.</summary>
    private double Cutoff =>
        best.Result is { } result
            ? best.Cost
                - Math.Max(
                    GapTolerances * solves.Settings.Tolerance * Math.Abs(result.Objective - spec.Goal!.Offset),
                    result.Certificate?.Gain.Limit ?? 0
                )
            : double.PositiveInfinity;

    private bool IsOver => solves.IsCancelled || best.Failure?.Status == SolveStatus.Unbounded;

    /// <summary>Takes and returns a rank's part, as any solve does. Every rank makes the whole search.</summary>
    public static SolveResult Solve(ProblemSpec spec, SolveSettings settings, SolveResult? earlier, SearchEffort? effort = null)
    {
        var slice = spec.Part?.Slice;
        earlier = earlier is null ? null : earlier with { Last = earlier.Last.Gathered() };
        effort ??= spec.Loop is null ? SearchEffort.Full : SearchEffort.Quick;
        var result = new IntegerSearch(spec.Part?.Whole ?? spec, new(settings, slice), effort.Limited(settings.MaxBranches), earlier).Run(
            earlier
        );
        return slice is { } own ? result with { Last = result.Last.Sliced(own) } : result;
    }

    private SolveResult Run(SolveResult? earlier)
    {
        var widest = cells.Widest();
        bool isPossible = rules.Narrow(widest);
        var root = relaxations.Read(solves.Solve(relaxations.Within(widest), relaxations.Modes is null ? earlier : null, isThorough: true));
        relaxations.Root = root;
        if (isPossible && IsUsable(root) && !IsOver)
            best.Round(root, widest, GuessOf(earlier, widest));
        for (var box = isPossible ? new Box(widest, double.NegativeInfinity, root, IsSolved: true) : null; !IsOver && !best.IsBestOfAll; )
        {
            if (box is null && !open.TryDequeue(out box, out _))
                break;
            box = Explore(box);
        }

        double bound =
            best.IsBestOfAll ? best.Cost
            : solves.IsCancelled ? BoundOf(root, widest)
            : abandoned;
        if (best.Result is not null && !IsOver && !best.IsBestOfAll)
            best.Polish(withSwitches: bound < Cutoff);
        double relaxedCost = root.Result.Status == SolveStatus.Optimal && !HasOpenPiecewise(widest) ? best.CostOf(root.Result) : double.NaN;
        var findings = new IntegerFindings(
            spec,
            root.Start,
            relaxedCost,
            best.Result is not null && bound >= Cutoff ? best.Cost : bound,
            listed.Length < cells.Count && !best.IsBestOfAll
        );
        return Explainer.Recounted(findings.Conclude(best, solves.IsCancelled), solves.Iterations);
    }

    /// <summary>Bounds a box and splits it. Returns the part to dive into, if there is one.</summary>
    private Box? Explore(Box box)
    {
        if (box.Bound >= Cutoff)
            return null;
        if (Array.TrueForAll(box.Bounds, bounds => bounds.IsEquality))
            return Close(box);

        // A cell that must be held anyway needs no relaxation before it is split.
        int cell = listed.FirstOrDefault(index => !box.Bounds[index].IsEquality, -1);
        if (cell >= 0)
            return MayBranch(box, cell) ? Split(box, cell) : Abandon(box);

        if (!box.IsSolved)
        {
            if (branches++ >= effort.Branches)
                return Abandon(box);
            var start = IsUsable(box.Relaxed) ? box.Relaxed.Result : null;
            box = box with { Relaxed = relaxations.Read(solves.Solve(relaxations.Within(box.Bounds), start)) };
        }
        box = box with { Bound = Math.Max(box.Bound, BoundOf(box.Relaxed, box.Bounds)), IsSolved = true };
        if (box.Bound < Cutoff && IsUsable(box.Relaxed))
            Harvest(box);
        if (box.Bound >= Cutoff)
            return null;
        cell = MostDoubtful(box);
        return MayBranch(box, cell) ? Split(box, cell) : Abandon(box);
    }

    /// <summary>A plan whose solve fails, but not as infeasible, may still be the best.</summary>
    private Box? Close(Box box)
    {
        if (branches++ >= effort.Branches)
            return Abandon(box);
        var status = Try(Array.ConvertAll(box.Bounds, bounds => (int)bounds.Lower), box.Relaxed.Start);
        return status is SolveStatus.Optimal or SolveStatus.Infeasible ? null : Abandon(box);
    }

    private SolveStatus Try(int[] plan, SolveResult start)
    {
        var before = best.Result;
        var status = best.Try(plan, start).Status;
        if (!ReferenceEquals(before, best.Result) && designs.Length < cells.Count)
            best.Improve();
        return status;
    }

    /// <summary>Tries a relaxation that is whole, and rounds the first one of each design.</summary>
    private void Harvest(Box box)
    {
        var relaxed = box.Relaxed;
        int[] nearest = Array.ConvertAll(relaxed.Means, mean => (int)Math.Round(mean));
        bool IsWhole(int cell) => relaxed.Doubts[cell] < Whole;
        if (cells.All.All(IsWhole))
            Try(nearest, relaxed.Start);
        if (
            box.Bound < Cutoff
            && designs.Length > 0
            && designs.All(IsWhole)
            && roundedDesigns.Add(Cells.HashOf([.. designs.Select(cell => nearest[cell])]))
        )
            best.Round(relaxed, box.Bounds);
    }

    /// <summary>Designs come first. A move's effect lasts, so of equally doubtful ones the earliest is taken.</summary>
    private int MostDoubtful(Box box)
    {
        int[] undecided = [.. cells.All.Where(cell => !box.Bounds[cell].IsEquality)];
        double Doubt(int cell) => box.Relaxed.Doubts[cell] >= Whole ? box.Relaxed.Doubts[cell] : 0;
        return undecided.Where(cells.IsDesign).ToArray() is [_, ..] design
            ? design.MaxBy(Doubt)
            : undecided.MaxBy(cell => Doubt(cell) * (2 * cells.Moves - cells[cell].Move));
    }

    private bool MayBranch(Box box, int cell)
    {
        if (cells.IsDesign(cell))
            return true;
        if (best.Result is null)
            return (moveBranches += 2) <= effort.FindingBranches;
        return cells.Count - designs.Length <= effort.MaxOpenCells && (moveBranches += 2) <= effort.MoveBranches;
    }

    /// <summary>Queues the part that is farther from the relaxation, and returns the nearer.</summary>
    private Box? Split(Box box, int cell)
    {
        var (lower, upper) = box.Bounds[cell];
        double mean = double.IsFinite(box.Relaxed.Means[cell]) ? box.Relaxed.Means[cell] : (lower + upper) / 2;
        bool isWhole = box.Relaxed.Doubts[cell] < Whole;

        // A whole value at the top of one part is split off next from the rest of that part.
        double cut = Math.Clamp(Math.Floor(isWhole ? mean + Whole : mean), lower, upper - 1);
        Box? Part(Bounds part)
        {
            Bounds[] bounds = [.. box.Bounds];
            bounds[cell] = part;
            bool keepsPoint = box.IsSolved && isWhole && part.Excess(Math.Round(mean)) == 0 && !listed.Contains(cell);
            Bounds[] unruled = [.. bounds];
            return rules.Narrow(bounds) ? box with { Bounds = bounds, IsSolved = keepsPoint && bounds.SequenceEqual(unruled) } : null;
        }

        var (below, above) = (Part(new(lower, cut)), Part(new(cut + 1, upper)));
        var (near, far) = mean - cut <= 0.5 ? (below, above) : (above, below);
        if (far is not null)
            open.Enqueue(far, (far.Bound, --order));
        return near;
    }

    private Box? Abandon(Box box)
    {
        abandoned = Math.Min(abandoned, box.Bound);
        return null;
    }

    private double BoundOf(Relaxed relaxed, Bounds[] box) =>
        HasOpenPiecewise(box) ? double.NegativeInfinity
        : relaxed.Result.Status == SolveStatus.Optimal ? best.CostOf(relaxed.Result)
        : relaxed.Result.Status == SolveStatus.Infeasible ? double.PositiveInfinity
        : double.NegativeInfinity;

    private bool HasOpenPiecewise(Bounds[] box) =>
        listed.Any(cell => spec.Model.Quantities[cells[cell].Slot].Piecewise && !box[cell].IsEquality);

    private static bool IsUsable(Relaxed relaxed) =>
        relaxed.Result.Status is SolveStatus.Optimal or SolveStatus.Stalled or SolveStatus.IterationLimit
        && double.IsFinite(relaxed.Result.Objective);

    /// <summary>The plan of an earlier result or of the user's guesses, if it has whole numbers throughout.</summary>
    private int[]? GuessOf(SolveResult? earlier, Bounds[] box)
    {
        if (earlier is null && !cells.Slots.Any(spec.Guesses.ContainsKey))
            return null;
        double[] values = cells.Read(InitialGuess<Lanes1>.Decisions(spec, Timeline.Of(spec), earlier?.Last.Trajectories));
        return cells.All.All(cell => double.IsInteger(values[cell]) && box[cell].Excess(values[cell]) == 0)
            ? Array.ConvertAll(values, value => (int)value)
            : null;
    }

    /// <summary>A part of the search.</summary>
    /// <param name="Bounds">Of each cell.</param>
    /// <param name="Bound">No plan within them costs less.</param>
    /// <param name="Relaxed">The relaxation of this box, or else of the nearest one around it.</param>
    /// <param name="IsSolved">Whether it is its own.</param>
    private sealed record Box(Bounds[] Bounds, double Bound, Relaxed Relaxed, bool IsSolved);
}

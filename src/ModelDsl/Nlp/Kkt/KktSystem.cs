using System.Runtime.CompilerServices;
using ModelDsl.CompilerServices;
using ModelDsl.Numerics;

namespace ModelDsl.Nlp.Kkt;

/// <summary>A variable that stands in one row only, with the coefficient <paramref name="Sign"/>.</summary>
internal readonly record struct Slack(int Row, double Sign);

/// <summary>
/// The Newton system of all scenarios,
/// <code>
///   [ H + Diagonal + shift            J' ] [ variables ]
///   [                      Diagonal   S' ] [ slacks    ] = RightSide
///   [ J                    S             ] [ rows      ]
/// </code>
/// in which the equations of the shared variables are summed across scenarios. Each scenario's block is factored by itself,
/// and the blocks meet in the Schur complement on the shared variables.
/// </summary>
/// <remarks>
/// The factors are those of a matrix with <see cref="Tuning.Kkt.UsualDualRegularization"/> on the equality constraints, which serves
/// dependent rows and rows that only shared variables can meet. Iterative refinement against the true matrix takes it out.
/// </remarks>
internal sealed unsafe partial class KktSystem<T>
    where T : unmanaged, ILanes<T>
{
    private readonly Team<T> team;
    private readonly BlockLayout layout;
    private readonly Slack[] slacks;

    private readonly int primals;
    private readonly int length;
    private readonly SchurComplement<T> schur;
    private readonly BalanceBorder? border;
    private readonly Slabs<T> condensedRows;
    private readonly Slabs<T> rowWeights;

    /// <summary>The mask of the equalities that have the least dual regularization.</summary>
    private readonly Slabs<T> tightRows;
    private readonly Slabs<T> regularizations;
    private readonly Slabs<T> residuals;
    private readonly Slabs<T> corrections;
    private readonly Slabs<T> scratch;
    private readonly Pass<T> factorBlocks;
    private readonly Pass<T> eliminate;
    private readonly Pass<T> substitute;
    private double commonRegularization;
    private double lastRegularization;
    private (double Growth, double First) ladder;
    private double lastResidual;
    private int rounds;
    private int zeroStages;
    private Pass<T>? pose;
    private Pass<T>? repose;
    private (Pass<T>? Pass, int Sums, int Maxima) review;

    /// <summary>Whether the factorization has done the first half of the next solve.</summary>
    private bool isEliminated;
    private bool withHessian;
    private bool isFresh;
    private bool refining;
    private bool measures;
    private bool hasTightRows;

    /// <param name="team">Runs the passes.</param>
    /// <param name="layout">The structure of a block.</param>
    /// <param name="slacks">The slacks. If any defect has one, all must. The equations of an interior have none.</param>
    /// <param name="jacobian">The Jacobian of each group.</param>
    /// <param name="hessian">The Hessian of each group.</param>
    /// <param name="arena">Holds the memory.</param>
    /// <param name="balances">The balanced variables, if the layout has any.</param>
    public KktSystem(
        Team<T> team,
        BlockLayout layout,
        Slack[] slacks,
        Slabs<T> jacobian,
        Slabs<T> hessian,
        Arena arena,
        Balances<T>? balances = null
    )
    {
        this.team = team;
        this.layout = layout;
        this.slacks = slacks;
        Jacobian = jacobian;
        Hessian = hessian;
        primals = layout.Variables + slacks.Length;
        length = primals + layout.Rows;
        bool elastic = layout.Stages[0].Defects > 0 && slacks.Any(slack => slack.Row == 0);
        RegularizationShares = InertiaCorrection.Shares(layout, elastic);
        schur = new(team, layout, elastic, RegularizationShares, arena);
        if (schur.IsFormed)
            team.Reserve(Stage.Triangle(layout.Shared + 1) + Max.Count);
        condensedRows = arena.Slabs<T>(team.Groups, layout.Rows);
        rowWeights = arena.Slabs<T>(team.Groups, layout.OuterRows);
        tightRows = arena.Slabs<T>(team.Groups, layout.OuterRows);
        regularizations = arena.Slabs<T>(team.Groups, 2);
        Diagonal = arena.Slabs<T>(team.Groups, primals);
        RightSide = arena.Slabs<T>(team.Groups, length);
        Solution = arena.Slabs<T>(team.Groups, length);
        residuals = arena.Slabs<T>(team.Groups, length);
        corrections = arena.Slabs<T>(team.Groups, length);
        scratch = arena.Scratch<T>(team.Workers, 2 * layout.Widest);
        factorBlocks = FactorBlock;
        eliminate = Eliminate;
        substitute = Substitute;
        border = balances is null ? null : new(this, balances, arena);
    }

    /// <inheritdoc cref="InertiaCorrection.Shares"/>
    public double[] RegularizationShares { get; }

    public Slabs<T> Jacobian { get; }

    public Slabs<T> Hessian { get; }

    /// <summary>For each variable and slack; a slack's must be positive.</summary>
    public Slabs<T> Diagonal { get; }

    public Slabs<T> RightSide { get; }

    public Slabs<T> Solution { get; }

    /// <inheritdoc cref="SchurComplement{T}.Factoring"/>
    public Factoring Factoring => schur.Factoring;

    /// <summary>Whether the last solution is as good as refinement makes it.</summary>
    public bool IsRefined { get; private set; }

    /// <summary>The largest residual of a row in the last solution, or zero if that is negligible beside the right side.</summary>
    public double UnmetRows { get; private set; }

    /// <summary>
    /// Whether active inequalities get the dual regularization too. Their weight can otherwise drown a small curvature in rounding.
    /// </summary>
    public bool RegularizesInequalities { get; set; }

    /// <summary>The shift that all scenarios had in the last factorization.</summary>
    public double CommonRegularization => commonRegularization;

    /// <summary>The least regularization that the last factorization was asked for.</summary>
    public double MinRegularization { get; private set; }

    /// <summary>The largest shift in the last factorization.</summary>
    public double MaxRegularization { get; private set; }

    /// <summary>What the present back-solve reads, and what it writes.</summary>
    private Slabs<T> Sides => refining ? residuals : RightSide;

    private Slabs<T> Steps => refining ? corrections : Solution;

    private double DualRegularization => hasTightRows ? Tuning.Kkt.MinDualRegularization : Tuning.Kkt.UsualDualRegularization;

    /// <summary>
    /// Factors with shifts that give the inertia of a minimum, or returns false if none does. A scenario whose own block
    /// needs a shift gets it alone, so that the others keep their Newton steps; the Schur complement's goes to all.
    /// </summary>
    /// <param name="minRegularization">The shift that every scenario gets.</param>
    /// <param name="withHessian">False puts zero in the place of H.</param>
    /// <param name="pose">
    /// Fills a group's diagonal and right side. It runs in the same pass as the factorization and the first half of the next solve,
    /// while the group is in the cache.
    /// </param>
    /// <param name="growth">See <see cref="Refactor"/>.</param>
    public bool Factor(double minRegularization = 0, bool withHessian = true, Pass<T>? pose = null, double growth = 0)
    {
        this.withHessian = withHessian;
        this.pose = pose;
        isFresh = true;
        return Refactor(minRegularization, growth);
    }

    /// <summary>Factors the same matrix with another least shift, for the same right side.</summary>
    /// <param name="minRegularization">The regularization that every scenario gets.</param>
    /// <param name="growth">If it is given, each regularization that fails is raised by this factor, and not by the usual rule.</param>
    /// <param name="first">With a growth, the regularization that follows the least one at the latest.</param>
    public bool Refactor(double minRegularization, double growth = 0, double first = 0)
    {
        ladder = (growth, first);
        MinRegularization = minRegularization;
        int shared = layout.Shared;
        for (
            commonRegularization = minRegularization;
            commonRegularization <= Tuning.Kkt.MaxRegularization;
            commonRegularization = Lanes1.Sum(After(new Lanes1(commonRegularization), new Lanes1(lastRegularization)))
        )
        {
            isEliminated = pose is not null && schur.IsFormed && border is null;
            refining = false;
            team.Run(factorBlocks, schur.IsFormed ? Stage.Triangle(shared) + (isEliminated ? shared : 0) : 0, 1);
            MaxRegularization = team.Maxima[0];
            isFresh = false;
            if (!(MaxRegularization <= Tuning.Kkt.MaxRegularization))
                return schur.Factoring == Factoring.Horizon && schur.TryFallBack() && FactorAfresh();
            schur.Collect();
            var found = border?.AddTo(schur.Formed) == false ? Definiteness.Indefinite : schur.Factor(DualRegularization);
            if (found == Definiteness.Unknown && schur.TryFallBack())
                return FactorAfresh();

            if (found != Definiteness.Positive)
                continue;
            if (commonRegularization > minRegularization && growth == 0)
                lastRegularization = commonRegularization;
            if (isEliminated)
                team.Sums[^shared..].CopyTo(new Span<double>(schur.Step, shared));
            return true;
        }

        return false;
    }

    /// <summary>
    /// Solves and refines. Returns the residual of the variables' equations, relative to the right side and the solution.
    /// </summary>
    /// <param name="enough">The relative residual at which to stop for now; <see cref="Refine"/> goes on from there.</param>
    /// <param name="review">Looks at each group's solution while it is in the cache. Its totals are the team's first.</param>
    public double Solve(double enough = Tuning.Kkt.WantedResidual, (Pass<T>? Pass, int Sums, int Maxima) review = default)
    {
        rounds = 0;
        lastResidual = double.PositiveInfinity;
        this.review = review;
        return Refine(enough);
    }

    /// <summary>
    /// As <see cref="Solve"/>, for a new right side that a pass poses while its group is in the cache. The diagonal must stay.
    /// </summary>
    public double SolveFor(Pass<T> pose, double enough, (Pass<T>? Pass, int Sums, int Maxima) review)
    {
        repose = pose;
        return Solve(enough, review);
    }

    /// <summary>Goes on with the last solve.</summary>
    [MethodImpl(Jit.Hot)]
    public double Refine(double enough = Tuning.Kkt.WantedResidual)
    {
        while (true)
        {
            refining = rounds > 0;
            measures = true;
            BackSolve(Tuning.Kkt.WantedResidual);
            var maxima = team.Maxima[review.Maxima..];
            double stationarity = maxima[Max.Stationarity],
                size = maxima[Max.RightSide] + Math.Min(maxima[Max.Solution], 1e6 * maxima[Max.RightSide]);
            foreach (double sum in team.Sums[review.Sums..])
                stationarity = Math.Max(stationarity, Math.Abs(sum) / team.Scenarios);
            double residual = Math.Max(stationarity, maxima[Max.RowResidual]);
            IsRefined =
                residual <= Tuning.Kkt.WantedResidual * size || !(residual < 0.5 * lastResidual) || rounds++ == Tuning.Kkt.MaxRefinements;
            lastResidual = residual;
            UnmetRows = maxima[Max.RowResidual] > Tuning.Kkt.WantedResidual * maxima[Max.RightSide] ? maxima[Max.RowResidual] : 0;
            if (IsRefined && !(stationarity <= Tuning.Step.UsableResidual * size) && schur.TryFallBack() && FactorAfresh())
                return Solve(enough, review);
            if (IsRefined || residual <= enough * size)
                return stationarity == 0 ? 0 : stationarity / size;
        }
    }

    /// <summary>One back-solve, which leaves the error of the damping and of rounding in the solution.</summary>
    /// <param name="zeroStages">How many of the last stages have a right side of zero.</param>
    /// <param name="review">As for <see cref="Solve"/>.</param>
    /// <param name="enough">The relative residual at which conjugate gradients stop.</param>
    public void SolveOnce(
        int zeroStages = 0,
        (Pass<T>? Pass, int Sums, int Maxima) review = default,
        double enough = Tuning.Kkt.WantedResidual
    )
    {
        refining = false;
        measures = false;
        this.review = review;
        this.zeroStages = zeroStages;
        BackSolve(enough);
        this.zeroStages = 0;
    }

    [MethodImpl(Jit.Inline)]
    private void BackSolve(double reduction)
    {
        if (border is null)
            SolveShared(reduction);
        else
            border.Solve();
        team.Run(substitute, review.Sums + layout.Shared, review.Maxima + Max.Count);
    }

    [MethodImpl(Jit.Inline)]
    private void SolveShared(double reduction)
    {
        if (!isEliminated)
            EliminateAll();
        isEliminated = false;

        // Where conjugate gradients fail and nothing can take over, the residual of the whole system shows it.
        if (!schur.Solve(reduction) && schur.TryFallBack())
        {
            bool wasRefining = refining;
            FactorAfresh();
            refining = wasRefining;
            EliminateAll();
            schur.Solve(reduction);
        }
    }

    [MethodImpl(Jit.Inline)]
    private void EliminateAll()
    {
        team.Run(eliminate, layout.Shared);
        repose = null;
        team.Sums.CopyTo(new Span<double>(schur.Step, layout.Shared));
    }

    /// <summary>Repeats the last factorization with other factors. The diagonal and the right side stay as they are.</summary>
    private bool FactorAfresh()
    {
        pose = null;
        isFresh = true;
        return Refactor(MinRegularization, ladder.Growth, ladder.First);
    }

    /// <summary>
    /// Gives the least dual regularization to the rows that the last solution left unmet. Those have tiny slopes, so their weight stays
    /// moderate. On any other row it would drown the Hessian in rounding.
    /// </summary>
    public void TightenUnmetRows()
    {
        hasTightRows = true;
        T much = T.Broadcast(Tuning.Kkt.TightenedShare * UnmetRows);
        for (int group = 0; group < team.Groups; group++)
        for (int row = 0; row < layout.OuterRows; row++)
            tightRows[group][row] |= T.LessThan(much, T.Abs(residuals[group][primals + row]));
    }

    /// <summary>Gives all rows the usual dual regularization again.</summary>
    public void LoosenRows()
    {
        hasTightRows = false;
        for (int group = 0; group < team.Groups; group++)
            Vectors.Clear(tightRows[group], layout.OuterRows);
    }

    /// <summary>The regularization of each scenario in the last factorization.</summary>
    public T RegularizationOf(int group) => *regularizations[group];

    [MethodImpl(Jit.Inline)]
    private TLanes After<TLanes>(TLanes failed, TLanes remembered)
        where TLanes : unmanaged, ILanes<TLanes> =>
        ladder.Growth == 0
            ? InertiaCorrection.After(failed, remembered)
            : TLanes.Max(failed * TLanes.Broadcast(ladder.Growth), TLanes.Broadcast(ladder.First));

    [MethodImpl(Jit.Inline)]
    private T* HessianOf(int group) => withHessian ? Hessian[group] : null;

    [MethodImpl(Jit.Inline)]
    private Block<T> Block(int group) =>
        new()
        {
            Jacobian = Jacobian[group],
            Hessian = HessianOf(group),
            Diagonal = Diagonal[group],
            RowWeights = rowWeights[group],
            DualRegularization = DualRegularization,
            ZeroStages = zeroStages,
        };

    [MethodImpl(Jit.Hot)]
    private void FactorBlock(in Group<T> group)
    {
        if (isFresh)
            pose?.Invoke(group);
        var block = Block(group.Index);
        T* diagonal = Diagonal[group.Index],
            weights = block.RowWeights,
            regularization = regularizations[group.Index],
            remembered = regularization + 1;
        T one = T.Broadcast(1),
            common = T.Broadcast(commonRegularization),
            usual = T.Broadcast(Tuning.Kkt.UsualDualRegularization),
            least = RegularizesInequalities ? usual : default;
        Vectors.Clear(weights, layout.OuterRows);
        for (int j = 0; j < slacks.Length; j++)
            weights[slacks[j].Row] += one / diagonal[layout.Variables + j];
        for (nint row = 0; row < layout.OuterRows; row++)
        {
            T ofEquality = hasTightRows
                ? T.Choose(tightRows[group.Index][row], T.Broadcast(Tuning.Kkt.MinDualRegularization), usual)
                : usual;
            weights[row] = one / T.Choose(T.Equal(weights[row], default), ofEquality, Vectors.Greater(weights[row], least));
        }

        if (isFresh)
            schur.Blocks.Prepare(group, block);
        for (*regularization = common; T.All(T.LessThanOrEqual(*regularization, T.Broadcast(Tuning.Kkt.MaxRegularization))); )
        {
            T right = schur.Blocks.Factor(group, block, *regularization);
            if (T.All(right))
                break;
            *regularization = T.Choose(right, *regularization, After(*regularization, *remembered));
        }

        if (ladder.Growth == 0)
            *remembered = T.Choose(T.LessThan(common, *regularization), *regularization, *remembered);
        group.Raise(0, *regularization);
        if (schur.IsFormed)
            schur.Blocks.AddSchur(group);
        if (isEliminated)
            Eliminate(group.After(Stage.Triangle(layout.Shared), 0));
    }

    [MethodImpl(Jit.Hot)]
    private void Eliminate(in Group<T> group)
    {
        repose?.Invoke(group);
        T* step = Steps[group.Index];
        EliminateBlock(group, Sides[group.Index], step);
        for (int i = 0; i < layout.Shared; i++)
            group.Add(i, step[layout.FirstShared + i]);
    }

    [MethodImpl(Jit.Hot)]
    private void EliminateBlock(in Group<T> group, T* side, T* step)
    {
        int g = group.Index;
        T* rows = condensedRows[g],
            diagonal = Diagonal[g];
        Vectors.Copy(step, side, layout.Variables);
        Vectors.Copy(rows, side + primals, layout.Rows);
        for (int j = 0, at = layout.Variables; j < slacks.Length; j++, at++)
            rows[slacks[j].Row] -= T.Broadcast(slacks[j].Sign) * side[at] / diagonal[at];
        schur.Blocks.Eliminate(group, Block(g), rows, step, step + primals);
    }

    /// <summary>The second half of a back-solve, from the step of the shared variables.</summary>
    [MethodImpl(Jit.Inline)]
    private void CompleteStep(in Group<T> group)
    {
        T* step = Steps[group.Index];
        for (int i = 0; i < layout.Shared; i++)
            step[layout.FirstShared + i] = T.Broadcast(schur.Step[i]);
        SubstituteBlock(group, Sides[group.Index], step);
    }

    [MethodImpl(Jit.Hot)]
    private void SubstituteBlock(in Group<T> group, T* side, T* step)
    {
        int g = group.Index;
        T* diagonal = Diagonal[g];
        schur.Blocks.Substitute(group, Block(g), side, side + primals, condensedRows[g], step, step + primals);
        for (int j = 0, at = layout.Variables; j < slacks.Length; j++, at++)
            step[at] = (side[at] - T.Broadcast(slacks[j].Sign) * step[primals + slacks[j].Row]) / diagonal[at];
    }

    [MethodImpl(Jit.Hot)]
    private void Substitute(in Group<T> group)
    {
        // With balances, the step has had to be complete for all groups before any is measured.
        if (border is null)
            CompleteStep(group);
        if (refining)
            Vectors.AddScaled(Solution[group.Index], T.Broadcast(1), corrections[group.Index], length);
        if (measures)
            MeasureResidual(group.After(review.Sums, review.Maxima));
        review.Pass?.Invoke(group);
    }

    [MethodImpl(Jit.Hot)]
    private void MeasureResidual(in Group<T> group)
    {
        T* side = RightSide[group.Index],
            solution = Solution[group.Index],
            residual = residuals[group.Index],
            diagonal = Diagonal[group.Index];
        T* dy = solution + primals,
            rows = residual + primals;
        T regularization = *regularizations[group.Index];
        nint variables = layout.Variables;
        for (nint i = 0; i < variables; i++)
            residual[i] = T.MultiplyAdd(regularization, T.Broadcast(RegularizationShares[i]), diagonal[i]) * solution[i];
        Vectors.Clear(rows, layout.Rows);
        for (nint j = 0, at = variables; j < slacks.Length; j++, at++)
        {
            T sign = T.Broadcast(slacks[j].Sign);
            residual[at] = T.MultiplyAdd(diagonal[at], solution[at], sign * dy[slacks[j].Row]);
            rows[slacks[j].Row] += sign * solution[at];
        }

        BlockProducts.AddDirect(layout, Jacobian[group.Index], HessianOf(group.Index), solution, residual, rows, scratch[group.Worker]);
        BlockProducts.AddTransposed(layout, Jacobian[group.Index], dy, residual);
        for (nint i = 0; i < length; i++)
            residual[i] = side[i] - residual[i];

        for (int i = 0; i < layout.Shared; i++)
            group.Add(i, residual[layout.FirstShared + i]);
        group.Raise(Max.Stationarity, T.Max(Vectors.Norm(residual, layout.FirstShared), Vectors.Norm(residual + variables, slacks.Length)));
        group.Raise(Max.RowResidual, Vectors.Norm(rows, layout.Rows));
        group.Raise(Max.RightSide, Vectors.Norm(side, length));
        group.Raise(Max.Solution, Vectors.Norm(solution, length));
    }

    /// <summary>The maxima of a solve's residual, which follow those of its review.</summary>
    private static class Max
    {
        public const int Stationarity = 0;
        public const int RowResidual = 1;
        public const int RightSide = 2;
        public const int Solution = 3;
        public const int Count = 4;
    }
}

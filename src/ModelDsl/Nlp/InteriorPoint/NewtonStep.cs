using System.Runtime.CompilerServices;
using ModelDsl.CompilerServices;
using ModelDsl.Nlp.Kkt;
using ModelDsl.Numerics;

namespace ModelDsl.Nlp.InteriorPoint;

/// <summary>
/// The primal-dual Newton direction at an iterate (Wächter and Biegler 2006, equations 11, 12 and 15), and points along it.
/// </summary>
internal sealed unsafe class NewtonStep<T>
    where T : unmanaged, ILanes<T>
{
    private readonly Iterate<T> iterate;
    private readonly SlackForm form;
    private readonly Team<T> team;
    private readonly SolverRun run;

    private readonly Slabs<T> trial;
    private readonly Slabs<T> uncorrected;

    private readonly Pass<T> assemble;
    private readonly Pass<T> uncorrect;
    private readonly (Pass<T> Pass, int Sums, int Maxima) measure;
    private readonly Pass<T> correct;
    private readonly Pass<T> evaluate;

    private readonly Pass<T> advance;
    private readonly Pass<T> dropResiduals;
    private readonly Pass<T> dropGradient;
    private readonly Pass<T> advanceMultipliers;
    private readonly Pass<T> measureMisses;
    private double trialObjective;
    private double barrier;
    private double length;
    private double multiplierLength;
    private bool isCorrected;
    private int unmetSteps;
    private long patience = 1;

    public NewtonStep(Iterate<T> iterate, SolverRun run, Arena arena)
    {
        this.run = run;

        this.iterate = iterate;
        form = iterate.Form;
        team = iterate.Team;
        System = new KktSystem<T>(team, iterate.Layout, form.Slacks, iterate.Jacobian, iterate.Hessian, arena, iterate.Balances);
        TrialResiduals = arena.Slabs<T>(team.Groups, iterate.Layout.Rows);
        trial = arena.Scratch<T>(team.Workers, form.Primals);
        uncorrected = arena.Slabs<T>(team.Groups, form.Primals + iterate.Layout.Rows);
        TargetShifts = arena.Slabs<T>(team.Groups, form.Bounds.Length);
        assemble = Assemble;
        measure = (Measure, 1, Max.Count);
        correct = Correct;
        evaluate = Evaluate;
        advance = Advance;
        uncorrect = Uncorrect;
        dropResiduals = DropResiduals;
        dropGradient = (in group) => Vectors.Clear(System.RightSide[group.Index], form.Primals);
        advanceMultipliers = AdvanceMultipliers;
        measureMisses = MeasureMisses;
    }

    public KktSystem<T> System { get; }

    /// <summary>The barrier parameter of the direction.</summary>
    public double Barrier => barrier;

    /// <summary>For each bound, what a shifted direction adds to the barrier parameter in its <see cref="Target"/>.</summary>
    public Slabs<T> TargetShifts { get; }

    /// <summary>Whether the direction counts <see cref="TargetShifts"/>.</summary>
    public bool IsShifted { get; private set; }

    /// <summary>The residuals at the last trial point.</summary>
    public Slabs<T> TrialResiduals { get; }

    /// <summary>The longest step that keeps the primals off their bounds.</summary>
    public double LongestLength { get; private set; }

    /// <summary>The longest that keeps the bounds' multipliers positive.</summary>
    public double DualLength { get; private set; }

    /// <summary>The derivative of the barrier objective along the direction.</summary>
    public double Slope { get; private set; }

    /// <summary>The largest change of a primal, relative to its size.</summary>
    public double RelativeSize { get; private set; }

    /// <summary>The largest change of a primal.</summary>
    public double Size { get; private set; }

    public double LargestMultiplierStep { get; private set; }

    /// <summary>Finds the direction for a barrier parameter, or returns false if no shift of the Hessian gives one.</summary>
    public bool Compute(double barrier, double minRegularization = 0) => Draft(barrier, minRegularization) && Finish();

    /// <summary>The same, only as accurately as it takes to tell whether the direction is too long.</summary>
    public bool Draft(double barrier, double minRegularization) => Factor(barrier, minRegularization) && Solve();

    /// <summary>Factors, and finds the direction for no barrier just well enough to probe along it.</summary>
    public bool DraftAffine(double minRegularization)
    {
        if (!Factor(barrier: 0, minRegularization))
            return false;
        System.SolveOnce(review: measure, enough: Tuning.Step.UsableResidual);
        return Measure();
    }

    /// <summary>Another draft for the same barrier parameter.</summary>
    public bool Redraft(double minRegularization) => System.Refactor(minRegularization) && Solve();

    /// <summary>Refines a draft.</summary>
    public bool Finish() =>
        System.IsRefined || (System.Refine() <= Tuning.Step.UsableResidual ? Measure() : RegularizeMore() && Solve(enough: 0));

    /// <summary>
    /// If the dual regularization keeps the direction from meeting some rows, tries the least one on those, and keeps it if it does far
    /// better. Rows that contradict each other are met with neither, so each try that fails doubles the wait for the next.
    /// </summary>
    public bool MeetRows()
    {
        double unmet = System.UnmetRows,
            regularization = System.CommonRegularization;
        bool isMet = unmet < Tuning.Kkt.UnmetShare * iterate.Error.Primal || unmet < Tuning.Kkt.UnmetResidual;
        if (isMet || ++unmetSteps < patience || !run.Allows(Repair.DualRegularization))
            return true;
        System.TightenUnmetRows();
        unmetSteps = 0;
        if (
            System.Factor(regularization, pose: assemble)
            && System.Solve(review: measure) <= Tuning.Step.UsableResidual
            && System.UnmetRows < 0.1 * unmet
        )
            return run.Use(Repair.DualRegularization) && Measure();
        System.LoosenRows();
        patience = 2 * patience;
        return Compute(barrier, regularization);
    }

    /// <summary>
    /// Bends the direction so that, at the length of the last trial, it also cancels what the linearization missed there.
    /// </summary>
    public bool Correct()
    {
        team.Run(correct);
        isCorrected = true;
        return System.Solve(review: measure) <= Tuning.Step.UsableResidual && Measure();
    }

    /// <summary>Goes back to the direction before any correction.</summary>
    public void Uncorrect()
    {
        team.Run(uncorrect, measure.Sums, measure.Maxima);
        Measure();
        isCorrected = false;
    }

    /// <summary>The direction for no barrier at all, with as little regularization as gives the inertia of a minimum.</summary>
    public bool ComputeAffine(double minRegularization) => Factor(barrier: 0, minRegularization, growth: 100) && Solve();

    /// <summary>A draft for other targets, with the same factors.</summary>
    /// <param name="barrier">The barrier parameter.</param>
    /// <param name="isShifted">Whether <see cref="TargetShifts"/> count.</param>
    public bool Retarget(double barrier, bool isShifted)
    {
        this.barrier = barrier;
        IsShifted = isShifted;
        isCorrected = false;
        return System.SolveFor(assemble, Tuning.Step.UsableResidual, measure) <= Tuning.Step.UsableResidual
            ? Measure()
            : RegularizeMore() && Solve();
    }

    /// <summary>The longest step that keeps a share of something positive, which a whole step lowers by a multiple of itself.</summary>
    public double LengthFor(double fall)
    {
        double share = Math.Clamp(1 - barrier, Tuning.Step.BoundaryShare, 1 - 1e-10);
        return share / Math.Max(share, fall);
    }

    /// <summary>Evaluates the point to which the residuals alone lead, with the factors that are there.</summary>
    public Merit TryClosingRows()
    {
        team.Run(dropGradient);
        System.Solve(Tuning.Step.UsableResidual, measure);
        Measure();
        return Try(LongestLength == 1 ? 1 : 0.99 * LongestLength);
    }

    /// <summary>Evaluates the point at a step length.</summary>
    public Merit Try(double length)
    {
        this.length = length;
        team.Run(evaluate, Merit.Sum.Count, 1);
        var merit = Merit.Of(team);
        trialObjective = merit.Objective;
        return merit;
    }

    /// <summary>The curvature on the way to the last trial point.</summary>
    public StepCurvature Curvature()
    {
        team.Run(measureMisses, sums: 2);
        double slope = team.Sums[0] / team.Scenarios;
        return new(Cost: trialObjective - iterate.Merit.Objective - length * slope, Rows: team.Sums[1] / team.Scenarios);
    }

    /// <summary>Moves the iterate by a step length and linearizes there. Returns whether all is finite.</summary>
    /// <param name="length">The step length.</param>
    /// <param name="multiplierLength">That of the rows' multipliers.</param>
    /// <param name="ignoreResiduals">Whether the multipliers move as they would if the residuals were zero.</param>
    public bool Take(double length, double multiplierLength, bool ignoreResiduals)
    {
        this.length = length;
        this.multiplierLength = multiplierLength;
        if (!ignoreResiduals)
            return iterate.Linearize(move: advance);
        team.Run(dropResiduals);
        team.Run(advance);
        System.Solve();
        return iterate.Linearize(move: advanceMultipliers);
    }

    private bool Factor(double barrier, double minRegularization, double growth = 0)
    {
        this.barrier = barrier;
        IsShifted = false;
        return System.Factor(minRegularization, pose: assemble, growth: growth);
    }

    private bool RegularizeMore() => run.Use(Repair.InaccurateSolve) && System.Refactor(Math.Max(1e-8, 100 * System.MaxRegularization));

    private bool Solve(double enough = Tuning.Step.UsableResidual)
    {
        isCorrected = false;
        do
        {
            if (System.Solve(enough, measure) <= Tuning.Step.UsableResidual)
                return Measure();
        } while (RegularizeMore());
        return false;
    }

    /// <summary>Reads the totals of the last solve.</summary>
    private bool Measure()
    {
        var maxima = team.Maxima;
        LargestMultiplierStep = maxima[Max.MultiplierStep];
        Size = maxima[Max.Step];
        LongestLength = LengthFor(maxima[Max.PrimalFall]);
        DualLength = LengthFor(maxima[Max.DualFall]);
        Slope = team.Sums[0] / team.Scenarios;
        RelativeSize = maxima[Max.RelativeStep];
        return double.IsFinite(Slope + LongestLength + DualLength);
    }

    /// <summary>What the product of a bound's distance and multiplier should be after the step, to first order.</summary>
    [MethodImpl(Jit.Inline)]
    public T Target(int group, int bound) => IsShifted ? T.Broadcast(barrier) + TargetShifts[group][bound] : T.Broadcast(barrier);

    [MethodImpl(Jit.Hot)]
    private void Assemble(in Group<T> group)
    {
        int g = group.Index;
        nint primals = form.Primals;
        T* point = iterate.Primals[g],
            z = iterate.BoundMultipliers[g],
            lagrangian = iterate.Lagrangian[g],
            residuals = iterate.Residuals[g];
        T* diagonal = System.Diagonal[g],
            side = System.RightSide[g];
        Vectors.Clear(diagonal, primals);
        if (!form.IsElastic)
            iterate.Program.AddRemainder(group.Worker, g, point, null, diagonal);
        for (nint i = 0; form.IsElastic && i < iterate.Layout.Variables; i++)
            diagonal[i] = iterate.ProximityCurvature(g, i);
        for (nint i = form.FirstElastic; i < primals; i++)
            diagonal[i] = T.Broadcast(iterate.Penalty);
        for (nint i = 0; i < primals; i++)
            side[i] = -lagrangian[i];
        for (nint row = 0, rows = iterate.Layout.Rows; row < rows; row++)
            side[primals + row] = -residuals[row];
        var bounds = form.Bounds;
        for (int j = 0; j < bounds.Length; j++)
        {
            ref readonly var bound = ref bounds[j];
            T inverse = T.Broadcast(1) / bound.Distance(point);
            diagonal[bound.Index] += z[j] * inverse;
            side[bound.Index] += T.Broadcast(bound.Sign) * (Target(g, j) * inverse - T.Broadcast(barrier) * iterate.BarrierSlopes[g][j]);
        }
    }

    [MethodImpl(Jit.Hot)]
    private void Measure(in Group<T> group)
    {
        int g = group.Index;
        T* point = iterate.Primals[g],
            z = iterate.BoundMultipliers[g],
            step = System.Solution[g];
        T one = T.Broadcast(1),
            mu = T.Broadcast(barrier),
            primalFall = default,
            dualFall = default,
            size = default,
            barrierSlope = default;
        var bounds = form.Bounds;
        for (int j = 0; j < bounds.Length; j++)
        {
            ref readonly var bound = ref bounds[j];
            T distance = bound.Distance(point),
                away = T.Broadcast(bound.Sign) * step[bound.Index];
            T inverse = one / (distance * z[j]),
                growth = away * z[j] * inverse;
            primalFall = Vectors.Greater(primalFall, -growth);
            dualFall = Vectors.Greater(dualFall, one + growth - Target(g, j) * inverse);
            barrierSlope += iterate.BarrierSlopes[g][j] * away - growth;
        }

        for (nint i = 0, primals = form.Primals; i < primals; i++)
            size = Vectors.Greater(size, T.Abs(step[i]) / (one + T.Abs(point[i])));
        group.Add(0, Vectors.Dot(mu * barrierSlope, iterate.Gradient[g], step, form.Primals));
        group.Raise(Max.PrimalFall, primalFall);
        group.Raise(Max.DualFall, dualFall);
        group.Raise(Max.RelativeStep, size);
        group.Raise(Max.Step, Vectors.Norm(step, form.Primals));
        group.Raise(Max.MultiplierStep, Vectors.Norm(step + form.Primals, iterate.Layout.Rows));
    }

    /// <summary>Sums the objective's slope, and the new multipliers times what the linearization missed of the trial.</summary>
    [MethodImpl(Jit.Hot)]
    private void MeasureMisses(in Group<T> group)
    {
        int g = group.Index;
        T* step = System.Solution[g],
            side = System.RightSide[g] + form.Primals,
            y = iterate.Multipliers[g],
            residuals = iterate.Residuals[g],
            found = TrialResiduals[g];
        T misses = default;
        for (nint row = 0, rows = iterate.Layout.Rows, first = form.Primals; row < rows; row++)
        {
            T miss = found[row] - T.MultiplyAdd(T.Broadcast(length), side[row], residuals[row]);
            misses = T.MultiplyAdd(y[row] + step[first + row], miss, misses);
        }

        group.Add(0, Vectors.Dot(default, iterate.Gradient[g], step, form.Primals));
        group.Add(1, misses);
    }

    [MethodImpl(Jit.Hot)]
    private void Uncorrect(in Group<T> group)
    {
        Assemble(group);
        Vectors.Copy(System.Solution[group.Index], uncorrected[group.Index], form.Primals + iterate.Layout.Rows);
        Measure(group);
    }

    [MethodImpl(Jit.Hot)]
    private void Correct(in Group<T> group)
    {
        if (!isCorrected)
            Vectors.Copy(uncorrected[group.Index], System.Solution[group.Index], form.Primals + iterate.Layout.Rows);
        T* side = System.RightSide[group.Index] + form.Primals,
            found = TrialResiduals[group.Index],
            residuals = iterate.Residuals[group.Index];
        for (nint row = 0; row < iterate.Layout.Rows; row++)
            side[row] -= (found[row] - T.Broadcast(1 - length) * residuals[row]) * T.Broadcast(1 / length);
    }

    [MethodImpl(Jit.Hot)]
    private void DropResiduals(in Group<T> group)
    {
        Vectors.Clear(System.RightSide[group.Index] + form.Primals, iterate.Layout.Rows);
        Vectors.Clear(System.Solution[group.Index] + form.Primals, iterate.Layout.Rows);
    }

    [MethodImpl(Jit.Hot)]
    private void AdvanceMultipliers(in Group<T> group) =>
        Vectors.AddScaled(
            iterate.Multipliers[group.Index],
            T.Broadcast(multiplierLength),
            System.Solution[group.Index] + form.Primals,
            iterate.Layout.Rows
        );

    [MethodImpl(Jit.Hot)]
    private void Evaluate(in Group<T> group)
    {
        T* point = trial[group.Worker],
            rows = TrialResiduals[group.Index];
        Vectors.Copy(point, iterate.Primals[group.Index], form.Primals);
        Vectors.AddScaled(point, T.Broadcast(length), System.Solution[group.Index], form.Primals);
        iterate.AddMerit(group, point, rows, iterate.Program.Evaluate(group.Worker, group.Index, point, rows));
    }

    [MethodImpl(Jit.Hot)]
    private void Advance(in Group<T> group)
    {
        int g = group.Index;
        T* point = iterate.Primals[g],
            z = iterate.BoundMultipliers[g],
            step = System.Solution[g];
        T mu = T.Broadcast(barrier);
        var bounds = form.Bounds;
        for (int j = 0; j < bounds.Length; j++)
        {
            ref readonly var bound = ref bounds[j];
            T change = (Target(g, j) - z[j] * T.Broadcast(bound.Sign) * step[bound.Index]) / bound.Distance(point) - z[j];
            z[j] = T.MultiplyAdd(T.Broadcast(DualLength), change, z[j]);
        }

        Vectors.AddScaled(point, T.Broadcast(length), step, form.Primals);
        AdvanceMultipliers(group);
        for (int j = 0; j < bounds.Length; j++)
        {
            T central = mu / bounds[j].Distance(point);
            z[j] = Vectors.Greater(
                Vectors.Lesser(z[j], central * T.Broadcast(Tuning.Barrier.MultiplierBand)),
                central * T.Broadcast(1 / Tuning.Barrier.MultiplierBand)
            );
        }
    }

    /// <summary>The maxima that measuring a step finds.</summary>
    private static class Max
    {
        public const int PrimalFall = 0;
        public const int DualFall = 1;
        public const int RelativeStep = 2;
        public const int MultiplierStep = 3;
        public const int Step = 4;
        public const int Count = 5;
    }
}

using ModelDsl.CompilerServices;
using ModelDsl.Numerics;

namespace ModelDsl.Nlp.InteriorPoint;

/// <summary>
/// Takes a point that is optimal in the solve's scales on to one that has a certificate, by removing what stands in its way.
/// </summary>
internal sealed unsafe class Finisher<T>
    where T : unmanaged, ILanes<T>
{
    private readonly BarrierMethod<T> method;
    private readonly SolverRun run;
    private readonly Iterate<T> iterate;
    private readonly Certifier<T> certifier;
    private readonly Pass<T> followBounds;
    private double bestRatio;
    private double bestObjective;
    private int setbacks;
    private int saddles;

    /// <summary>The share of their widening that the bounds are about to keep.</summary>
    private double narrowing;

    public Finisher(BarrierMethod<T> method, SolverRun run, Arena arena)
    {
        this.method = method;
        this.run = run;
        iterate = method.Iterate;
        certifier = new(method.Newton, iterate, run.Tolerance, arena);
        followBounds = FollowBounds;
    }

    /// <summary>Whether a point that met the tolerance has failed, since the solver was last far from the optimum.</summary>
    public bool HasBegun { get; private set; }

    /// <summary>The share of their widening that the bounds have left.</summary>
    public double WideningLeft { get; private set; } = 1;

    public void Forget()
    {
        saddles = 0;
        Pause();
    }

    /// <summary>Notes that the solver has left the point that was judged.</summary>
    public void Pause()
    {
        bestRatio = bestObjective = double.PositiveInfinity;
        setbacks = 0;
        HasBegun = false;
    }

    /// <summary>Returns the verdict on the iterate, or null if the solver should go on from it as it is now.</summary>
    /// <param name="isStuck">Whether the solver finds no further step on its present barrier problem.</param>
    public SolverOutcome? Judge(bool isStuck)
    {
        var certificate = certifier.OfOptimum();
        if (certificate.MeetsAims)
            return new(SolveStatus.Optimal) { Certificate = certificate };
        if (certificate.CurvesDown)
            return LeaveSaddle(certificate);

        HasBegun |= method.MeetsTolerance || isStuck;

        // A variable that grows from a guess far too small gains next to nothing at first.
        double fall = bestObjective - iterate.Merit.Objective;
        bool travels =
            method.LastMove > Tuning.Optimality.LongMove && fall > Tuning.Optimality.CostRounding * Math.Abs(iterate.Merit.Objective);
        bool improves = certificate.Ratio < 0.5 * bestRatio || fall > certificate.OwnLimit || travels;
        setbacks = improves ? 0 : setbacks + 1;
        if (improves)
            bestRatio = certificate.Ratio;
        bestObjective = Math.Min(bestObjective, iterate.Merit.Objective);

        // A row that holds in its scale, and is far off by its own terms, needs another scale. Steps in this one hardly move it.
        bool needsScales = method.MeetsTolerance && certificate.Residual.Error > Tuning.Optimality.StaleRow * certificate.Residual.Limit;
        bool isGoodEnough = certificate.Passes && (setbacks >= 2 || (method.HasSettled && !improves));
        bool isHopeless = needsScales || isGoodEnough || setbacks >= Tuning.Optimality.MaxSetbacks;
        if (!isHopeless && (NarrowBounds(certificate) || TightenBarrier(certificate) || !isStuck))
            return null;
        bool isOptimal = certificate.Passes && run.Use(Repair.RoundingStop);
        return new(isOptimal ? SolveStatus.Optimal : SolveStatus.Stalled) { Certificate = certificate };
    }

    private SolverOutcome? LeaveSaddle(Certificate certificate)
    {
        if (++saddles > Tuning.Optimality.MaxSaddles || !run.Use(Repair.LeaveSaddle))
            return new(SolveStatus.Stalled) { Certificate = certificate };
        if (!certifier.Descent.Take())
            return new(SolveStatus.NotFinite);

        // The way down ends at other bounds, which need room again.
        method.Forget();
        method.Start(
            Math.Clamp(0.1 * certifier.Descent.Gain / Math.Max(1, iterate.Form.Bounds.Length), method.MinBarrier, Tuning.Barrier.First)
        );
        Pause();
        return null;
    }

    /// <summary>Bounds are widened by a share of the scales. That is too much for a row or a difference that is far smaller.</summary>
    private bool NarrowBounds(Certificate certificate)
    {
        double byGain = certificate.WideningGain > 0.1 * certificate.Gain.Error ? certificate.Gain.Ratio : 0;
        double ratio = Math.Max(byGain, certificate.Excess.Ratio);
        if (!(ratio > 1) || !run.Use(Repair.NarrowBounds))
            return false;

        narrowing = Math.Max(0.01 / ratio, 1e-6);
        WideningLeft *= narrowing;
        iterate.Team.Run(followBounds);
        foreach (ref var bound in iterate.Form.Bounds.AsSpan())
            bound = bound.Narrowed(narrowing);
        iterate.Linearize();
        method.Start(method.Barrier);
        return true;
    }

    /// <summary>A primal that is near its bound keeps its distance, and so its multiplier.</summary>
    private void FollowBounds(in Group<T> group)
    {
        T* primals = iterate.Primals[group.Index];
        foreach (ref readonly var bound in iterate.Form.Bounds.AsSpan())
        {
            double move = bound.Narrowed(narrowing).Value - bound.Value;
            primals[bound.Index] += T.Broadcast(move) & T.LessThan(bound.Distance(primals), T.Broadcast(10 * Math.Abs(move)));
        }
    }

    /// <summary>
    /// Each bound keeps the objective from its optimum by up to the barrier parameter, which may be much for a small cost.
    /// </summary>
    private bool TightenBarrier(Certificate certificate)
    {
        double barrier = method.Barrier,
            gap = barrier * iterate.Form.Bounds.Length;
        bool matters = certificate.Gain.Ratio > 1 && Tuning.Optimality.Flight * gap > certificate.Gain.Aim;
        bool isReached = iterate.Error.MaxComplementarity <= 100 * barrier;
        if (!matters || !isReached || !run.Use(Repair.TightenBarrier))
            return false;
        method.Tighten(barrier * Math.Clamp(0.1 / certificate.Gain.Ratio, 1e-4, 0.1));
        return true;
    }
}

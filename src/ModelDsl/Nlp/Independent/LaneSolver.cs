using ModelDsl.CompilerServices;
using ModelDsl.Numerics;

namespace ModelDsl.Nlp.Independent;

/// <summary>
/// Solves the programs of one group's scenarios, which share no variable, side by side. All lanes evaluate and factor together, but each
/// has its own barrier, step length and regularization, so none sees the others.
/// </summary>
/// <remarks>
/// It takes plain interior-point steps only, and gives no verdict. A lane that converges is worth a certificate, and any other is left to
/// the full solver with its restoration and its rescaling.
/// </remarks>
internal sealed class LaneSolver<T>
    where T : unmanaged, ILanes<T>
{
    private readonly LaneIterate<T> iterate;
    private readonly IBlockProgram<T> program;
    private readonly SolverRun run;
    private readonly LaneCourse[] lanes;
    private readonly bool isWarm;

    /// <param name="context">The program, on one group.</param>
    /// <param name="shifts">For each row, how far each lane's limits lie above the program's.</param>
    public LaneSolver(SolverContext<T> context, T[] shifts)
    {
        program = context.Program;
        run = context.Run;
        isWarm = context.Point.IsWarm;
        iterate = new(context, shifts);
        double barrier = isWarm ? context.Point.Barrier : Tuning.Barrier.First;
        lanes = [.. Enumerable.Range(0, context.Team.LocalScenarios).Select(_ => new LaneCourse(barrier, run.Tolerance))];
        program.IsGaussNewton = program.Facts!.IsLeastSquares && !isWarm;
    }

    /// <summary>Leaves each lane's last iterate in the point.</summary>
    public LaneCourse[] Solve()
    {
        var merits = iterate.Enter(Each(lane => lane.Barrier));
        if (isWarm)
        {
            for (int lane = 0; lane < lanes.Length; lane++)
                lanes[lane].MakeRoom(merits[lane].Worst);
            merits = iterate.Enter(Each(lane => lane.Barrier));
        }
        for (int lane = 0; lane < lanes.Length; lane++)
            lanes[lane].Merit = merits[lane];
        for (int iteration = 0; ; iteration++)
        {
            var errors = iterate.Linearize();
            for (int lane = 0; lane < lanes.Length; lane++)
                if (lanes[lane].IsRunning)
                    lanes[lane].Review(errors[lane]);
            if (!IsWorthGoingOn(iteration) || !FindDirection())
                break;
            Step();
            program.IsGaussNewton &= 2 * lanes.Count(lane => lane.IsRunning && lane.IsNearEnd) <= lanes.Count(lane => lane.IsRunning);
        }

        foreach (var lane in lanes.Where(lane => lane.IsRunning))
            lane.State = LaneState.Unfinished;
        iterate.Leave();
        return lanes;
    }

    /// <summary>A last lane that has taken far longer than the others is solved faster by itself.</summary>
    private bool IsWorthGoingOn(int iteration)
    {
        int running = lanes.Count(lane => lane.IsRunning);
        double usual = lanes.Where(lane => lane.State == LaneState.Converged).Select(lane => lane.Iterations).DefaultIfEmpty().Average();
        bool isAlone = running == 1 && iteration > Tuning.Lanes.Patience * usual + Tuning.Lanes.MinIterations;
        return running > 0 && !isAlone && iteration < Math.Min(Tuning.Lanes.MaxIterations, run.IterationLimit) && !run.IsCancelled;
    }

    /// <summary>A lane whose matrix no regularization makes fit has failed, and the others try again without it.</summary>
    private bool FindDirection()
    {
        while (Array.FindIndex(lanes, lane => lane.IsRunning) is >= 0 and int healthy)
        {
            iterate.Disregard(Mask(lane => lane.State == LaneState.Failed), healthy);
            if (iterate.FindDirection(Each(lane => lane.Barrier), Each(lane => lane.Damping), out T unfit))
                return true;
            bool isBlamed = false;
            for (int lane = 0; lane < lanes.Length; lane++)
            {
                if (Lane.Get(unfit, lane) == 0 || lanes[lane].State == LaneState.Failed)
                    continue;
                lanes[lane].State = LaneState.Failed;
                isBlamed = true;
            }
            if (!isBlamed)
                break;
        }

        return false;
    }

    /// <summary>Halves the step of each lane until its filter accepts it. A lane that has ended takes a step of zero.</summary>
    private void Step()
    {
        var direction = iterate.Measure();
        T lengths = direction.Longest & Mask(lane => lane.IsRunning);
        bool[] isSearching = Array.ConvertAll(lanes, lane => lane.IsRunning);
        for (int trial = 1; isSearching.Contains(true); trial++)
        {
            var merits = iterate.Try(lengths);
            for (int lane = 0; lane < lanes.Length; lane++)
            {
                if (!isSearching[lane])
                    continue;
                ref double length = ref Lane.At(ref lengths, lane);
                double slope = Lane.Get(direction.Slope, lane),
                    size = Lane.Get(direction.Size, lane);

                // Rounding decides a line search on a tiny step, so that is taken whole.
                if ((size < Tuning.Lanes.TinyStep && merits[lane].IsFinite) || lanes[lane].Accepts(merits[lane], length, slope))
                    lanes[lane].Note(merits[lane], length, Lane.Get(direction.Longest, lane), Math.Abs(slope) / (size * size));
                else if (trial < Tuning.Lanes.MaxTrials && double.IsFinite(size))
                {
                    length = Math.Min(length / 2, Tuning.Lanes.LongMove / size);
                    continue;
                }
                else
                    (lanes[lane].State, length) = (LaneState.Failed, 0);
                isSearching[lane] = false;
            }
        }

        iterate.Take(lengths, direction.DualLength);
    }

    /// <summary>Lanes that only pad the group repeat the last one.</summary>
    private T Each(Func<LaneCourse, double> value)
    {
        T values = default;
        for (int lane = 0; lane < T.Count; lane++)
            Lane.At(ref values, lane) = value(lanes[Math.Min(lane, lanes.Length - 1)]);
        return values;
    }

    private T Mask(Func<LaneCourse, bool> holds)
    {
        T flags = default;
        for (int lane = 0; lane < T.Count; lane++)
            Lane.At(ref flags, lane) = holds(lanes[Math.Min(lane, lanes.Length - 1)]) ? 1 : 0;
        return T.LessThan(default, flags);
    }
}

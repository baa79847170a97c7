using System.Diagnostics;
using ModelDsl.CompilerServices;
using ModelDsl.Numerics;
using ModelDsl.Solving;
using ModelDsl.Specification;
using ModelDsl.Transcription;

namespace ModelDsl.Benchmarks.Solving;

/// <summary>Times one group's derivatives at the guess, with and without the Hessian.</summary>
internal sealed unsafe class HessianCost(ProblemSpec spec, SolveSettings settings) : ILaneWork<double>
{
    public static double Ratio<TModel>(Problem<TModel> problem, Method method)
        where TModel : IModel =>
        new HessianCost(problem.Resolve(), new SolveOptions { Method = method }.Checked()).RunOn(LaneWidth.Widest);

    public double Run<T>()
        where T : unmanaged, ILanes<T>
    {
        using var team = new Team<T>(spec.Scenarios.Count, 1);
        using var arena = new Arena();
        var guess = new InitialGuess<T>(spec, settings, team).Make(null, StateGuess.Simulated).Guess;
        var transcript = new NlpStructure(spec, guess.Trajectories.Timeline, guess.Integration.Scheme, settings.Discretization.Collocates);
        var (program, layout) = (new TranscribedProgram<T>(transcript, guess.Integration, team, arena), transcript.Layout);
        var variables = arena.Slabs<T>(team.Groups, layout.Variables);
        new PointTransfer<T>(transcript, team).Load(guess.Trajectories, guess.Integration, program, variables);
        T* multipliers = arena.Allocate<T>(layout.Rows),
            rows = arena.Allocate<T>(layout.Rows),
            jacobian = arena.Allocate<T>(layout.Lengths.Jacobian),
            hessian = arena.Allocate<T>(layout.Lengths.Hessian);
        new Span<T>(multipliers, layout.Rows).Fill(T.Broadcast(1));

        // Other work on the machine only ever adds time, so each counts with its best round.
        double[] best = [double.PositiveInfinity, double.PositiveInfinity];
        for (int round = 0; round < 40; round++)
        {
            long start = Stopwatch.GetTimestamp();
            program.Differentiate(0, 0, variables[0], 1, multipliers, rows, jacobian, round % 2 == 0 ? null : hessian);
            best[round % 2] = Math.Min(best[round % 2], Stopwatch.GetTimestamp() - start);
        }

        return best[1] / best[0];
    }
}

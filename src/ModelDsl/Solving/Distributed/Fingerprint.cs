using System.Numerics;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics.X86;
using ModelDsl.Modeling;
using ModelDsl.Numerics;
using ModelDsl.Specification;

namespace ModelDsl.Solving;

/// <summary>Checks that all ranks were given one problem, by a hash of each of its parts.</summary>
internal static class Fingerprint
{
    public static void Compare(Cluster cluster, ProblemStatement statement, SolveSettings settings, SolveResult? earlier)
    {
        var parts = Parts(statement, settings, earlier);
        ulong[] hashes = cluster.Gather<ulong>([.. parts.Select(part => part.Hash)]);
        for (int rank = 1; rank < cluster.Size; rank++)
        {
            string[] names = [.. parts.Where((_, i) => hashes[rank * parts.Length + i] != hashes[i]).Select(part => part.Name)];
            if (names.Length > 0)
                throw new ProblemException(
                    $"The ranks were given different problems: rank {rank} differs from rank 0 in "
                        + $"{string.Join(", and in ", names)}. Give every rank the whole problem, with the same files and seeds; "
                        + "Solve divides the scenarios."
                );
        }
    }

    private static (string Name, ulong Hash)[] Parts(ProblemStatement statement, SolveSettings settings, SolveResult? earlier) =>
        [
            ("the model's class or its build", Hash(Build(statement.Model.ModelType), Build(typeof(Fingerprint)))),
            ("the model's values", Hash(statement.Scenarios.Common)),
            (
                "the model's tables",
                Hash(
                    statement
                        .Model.NonNumericMembers(statement.Instance)
                        .Select(member =>
                            member.Value switch
                            {
                                Table1D table => table.Numbers,
                                Table2D table => table.Numbers,
                                _ => [],
                            }
                        )
                )
            ),
            (
                "the horizon",
                Hash(
                    statement.NodeTimes,
                    Of(statement.FinalTime),
                    Of(statement.IntervalLengths),
                    [statement.MovesPerInterval, statement.RobustHorizon]
                )
            ),
            ("the scenarios", Hash(Of(statement.Scenarios.Slots), statement.Scenarios.Values, statement.Scenarios.Weights)),
            ("the objective", statement.Goal is { } goal ? Hash(Of(goal.Form), [goal.Sign, .. goal.Risk.Numbers]) : 0),
            (
                "the constraints",
                Hash(
                    statement.Constraints.Select<ConstraintSpec, double[]>(constraint =>
                        [
                            .. Of(constraint.Form),
                            .. constraint.Numbers,
                            statement.Constraints.FindIndex(other => other.Chance == constraint.Chance),
                        ]
                    )
                )
            ),
            (
                "the jumps",
                Hash(statement.Jumps.Select<JumpSpec, double[]>(jump => [jump.State, jump.Time, jump.Phase, .. Of(jump.Amount)]))
            ),
            (
                "the phases",
                Hash(
                    statement.Phases.Select<PhaseSpec, double[]>(phase =>
                        [
                            phase.Last,
                            phase.MovesPerInterval,
                            phase.HasOwnTimes ? 1 : 0,
                            .. Of(phase.FinalTime),
                            .. Of(phase.IntervalLengths),
                        ]
                    )
                )
            ),
            ("the recourse", Hash(Of(statement.Recourse.Order()))),
            (
                "the controls",
                Hash(
                    Of(statement.LinearControls.Order()),
                    Each(statement.RateLimits, rate => [rate]),
                    Each(statement.MovePenalties, weight => [weight]),
                    Each(statement.Switching, rule => rule.Numbers),
                    Each(statement.Profiles, Of),
                    Each(statement.ControlHorizons, moves => [moves]),
                    statement.Plan?.Numbers ?? []
                )
            ),
            ("the starts", Hash(Each(statement.Starts, start => [(int)start.Kind, .. start.Value is null ? [] : Of(start.Value)]))),
            (
                "the measurements",
                Hash(
                    statement
                        .Experiments.SelectMany(Of)
                        .Append(Each(statement.Sensors, sensor => [sensor.Deviation]))
                        .Append(statement.FitChoices.Numbers)
                )
            ),
            (
                "the priors or the model noise",
                Hash(
                    Each(statement.Priors, prior => [prior.Mean, prior.Variance, prior.Minimum, prior.Maximum]),
                    Each(statement.Noise, deviation => [deviation])
                )
            ),
            (
                "the guess",
                Hash(Of(earlier, settings).Append(Each(statement.Guesses, guess => [.. Middles(statement.NodeTimes).Select(guess)])))
            ),
            ("the options", Hash(Of(settings))),
            // A fused multiplication rounds differently, and the ranks' copies of the shared variables would drift apart.
            ("the kind of processor", Hash([(int)RuntimeInformation.ProcessArchitecture, Fma.IsSupported ? 1 : 0], [])),
        ];

    private static ulong Hash(params IEnumerable<double[]> lists)
    {
        ulong hash = 0;
        void Add(long bits) => hash = (BitOperations.RotateLeft(hash, 29) ^ (ulong)bits) * 0x9E3779B97F4A7C15 + 1;
        foreach (double[] list in lists)
        {
            Add(list.Length);
            foreach (double number in list)
                Add(double.IsNaN(number) ? -1 : BitConverter.DoubleToInt64Bits(number));
        }

        return hash;
    }

    private static double[] Each<TValue>(IEnumerable<KeyValuePair<int, TValue>> bySlot, Func<TValue, double[]> numbers) =>
        [.. bySlot.SelectMany(entry => numbers(entry.Value).Prepend(entry.Key))];

    private static IEnumerable<double> Middles(double[] times) => times.Zip(times.Skip(1), (from, to) => (from + to) / 2).DefaultIfEmpty();

    private static double[] Build(Type type) => Of($"{type.FullName} {type.Module.ModuleVersionId}");

    private static double[] Of(string text) => [.. text.Select(letter => (double)letter)];

    private static double[] Of(IEnumerable<int> slots) => [.. slots.Select(slot => (double)slot)];

    private static double[] Of(Bounds? limits) => limits is var (lower, upper) ? [lower, upper] : [];

    private static double[] Of(LinearForm form) =>
        [
            form.Constant,
            .. form.Parts.SelectMany(part =>
                (double[])
                    [
                        part.Sample.Quantity,
                        (int)part.Sample.Moment,
                        part.Sample.Time,
                        part.Sample.Until,
                        part.Sample.Phase ?? -1,
                        part.Factor,
                        part.Sample.IsRate ? 1 : 0,
                    ]
            ),
        ];

    private static double[] Of(Profile profile)
    {
        double[] times = [profile.Times[0] - 1, .. profile.Times, profile.Times[^1] + 1];
        return
        [
            .. times,
            .. times.Zip(times.Skip(1), (from, to) => profile.Across(0, from, to)).SelectMany(ends => (double[])[ends.Start, ends.End]),
        ];
    }

    private static IEnumerable<double[]> Of(Experiment experiment) =>
        [
            [
                .. experiment.Observations.SelectMany(seen =>
                    (double[])[seen.Quantity, seen.Time, seen.Value, seen.Deviation, seen.IsBeforeJump ? 1 : 0]
                ),
            ],
            [.. experiment.Doses.SelectMany(dose => (double[])[dose.State, dose.Time, dose.Amount])],
            [.. experiment.Inputs.SelectMany(input => (double[])[input.Slot, .. input.Times, .. input.Values])],
            [.. experiment.Conditions.SelectMany(condition => (double[])[condition.Slot, condition.Value])],
        ];

    private static IEnumerable<double[]> Of(SolveResult? earlier, SolveSettings settings) =>
        earlier?.Last.Trajectories is not { } trajectories
            ? []
            :
            [
                [(int)earlier.Status, earlier.Objective, earlier.Discretization == settings.Discretization ? 1 : 0],
                trajectories.Times,
                .. Enumerable.Range(0, trajectories.Count).Select(scenario => trajectories[scenario]),
            ];

    /// <summary>The record's text covers every setting but those that may differ, and the numbers that a culture would spell.</summary>
    private static IEnumerable<double[]> Of(SolveSettings settings) =>
        [
            Of(
                (
                    settings with
                    {
                        Threads = 0,
                        Progress = null,
                        Cancellation = default,
                        Lanes = null,
                        Tolerance = 0,
                        PathTolerance = null,
                    }
                ).ToString()
            ),
            [settings.Tolerance, settings.PathTolerance ?? 0],
            settings.Discretization.Scheme?.Stepper?.Nodes ?? [],
        ];
}

using System.Globalization;
using ModelDsl.CompilerServices;
using ModelDsl.Numerics;
using ModelDsl.Specification;

namespace ModelDsl.Dynamics;

/// <summary>Says in the model's own names why one scenario could not go on. Each text is a sentence without its place.</summary>
internal static unsafe class Faults
{
    /// <summary>The opening of a sentence. A scenario counts from the first that the problem holds.</summary>
    public static string Place(ProblemSpec spec, double time, int scenario) =>
        Within(spec, time, scenario) is [_, var first, .. var rest] ? char.ToUpperInvariant(first) + rest : "At the values reached";

    /// <summary>The words that follow a name to say when and where, as far as the problem has several times and scenarios.</summary>
    public static string Within(ProblemSpec spec, double? time, int? scenario) =>
        (time is null || spec.IsStatic ? "" : string.Create(CultureInfo.InvariantCulture, $" at time {time:G6}"))
        + (scenario is { } index && spec.ScenarioCount > 1 ? $" in scenario {Scenario(spec, index)}" : "");

    /// <summary>The user's number of a scenario, and its label if it has one.</summary>
    public static string Scenario(ProblemSpec spec, int scenario) =>
        (spec.FirstScenario + scenario).ToString(CultureInfo.InvariantCulture)
        + (spec.Scenarios.Labels.ElementAtOrDefault(scenario) is [_, ..] label ? $" ({Spelling.Shorten(label)})" : "");

    /// <summary>The name of an input slot as a variable of a solve.</summary>
    public static string Variable(ProblemSpec spec, int slot) =>
        slot != Arguments.Time ? spec.Model.Name(slot)
        : spec.Phases.Length > 0 ? "the lengths of the phases"
        : spec.IntervalLengths is null ? "the final time"
        : "the times of the nodes";

    /// <summary>One lane of a point and of the workspace's other arguments.</summary>
    public static double[] LaneValues<T>(Workspace<T> workspace, T* point, int lane)
        where T : unmanaged, ILanes<T>
    {
        var values = new double[workspace.Arguments.Count];
        for (int i = 0; i < values.Length; i++)
            values[i] = Lane.Get((workspace.Arguments.Layout.Point.Contains(i) ? point : workspace.Values)[i], lane);
        return values;
    }

    /// <summary>A step that failed for good, from a point. The row is a state, or one of the integrands after them.</summary>
    public static string Step(Trajectories trajectories, StepFailure reason, double[] values, int row, int[] integrands)
    {
        var model = trajectories.Spec.Model;
        if (reason == StepFailure.Endless)
            return Endless(model.Held!.Switches[row]);
        if (reason == StepFailure.Reset)
            return $"{model.Held!.Switches[row].Text} gives NaN or an infinity.";
        int states = trajectories.Arguments.States;
        string Subject()
        {
            if (row >= states)
                return row - states < integrands.Length
                    ? $"the integral of {model.Name(integrands[row - states])}"
                    : "the algebraic variables";
            int slot = model.Layout.States[row];
            return string.Create(CultureInfo.InvariantCulture, $"{model.Name(slot)} = {values[slot]:G4}");
        }

        string subject = Subject();
        return new PointProbe(trajectories.Spec, trajectories.Arguments).NotFinite(values, integrands, derivatives: false)
            ?? reason switch
            {
                StepFailure.TooMany =>
                    $"{subject} needs more steps than are allowed. It may chatter at a jump in the model, or oscillate very fast.",
                StepFailure.NotFinite when model.Algebraics() > 0 =>
                    $"no step can be taken from {subject}: beyond this point the residuals have no solution, or are singular.",
                StepFailure.NotFinite => $"no step can be taken from {subject}: just beyond this point "
                    + $"{model.Name(row < states ? model.Equation(row) : integrands[row - states])} is not finite.",
                _ => $"the steps have shrunk to nothing at {subject}, which blows up or changes without limit.",
            };
    }

    /// <summary>The first state or algebraic variable that is not finite at a point, or null.</summary>
    public static string? NotFinite(ProblemSpec spec, ReadOnlySpan<double> point)
    {
        for (int slot = Arguments.FirstState; slot < spec.Model.PointLength; slot++)
            if (!double.IsFinite(point[slot]))
                return string.Create(CultureInfo.InvariantCulture, $"{spec.Model.Name(slot)} is {point[slot]}.");
        return null;
    }

    private static string Endless(SwitchInfo info) =>
        $"the events never end: {info.Text} comes again and again. "
        + (
            info.Resets ? "Let the motion come to rest below some speed, or model the contact as a spring."
            : info.OnState
                ? "The states can rest on one condition of states alone, but not on one that reads an algebraic variable or a decided "
                    + "ramp. Blend the two sides with Smooth.Step or, if the switching is real, use more intervals."
            : "Use more intervals, or the mean of the two sides."
        );

    /// <summary>Consistent or steady values that could not be found.</summary>
    public static string Node<T>(Trajectories trajectories, NodeSystem<T> system, Workspace<T> workspace, int lane)
        where T : unmanaged, ILanes<T>
    {
        var model = trajectories.Spec.Model;
        var (row, slot, isSingular) = system.Blame(lane);
        double[] values = LaneValues(workspace, workspace.Values, lane);
        string equation = model.Name(model.Equation(row)),
            unknown = model.Name(slot),
            guess = values[slot].ToString("G6", CultureInfo.InvariantCulture);
        return new PointProbe(trajectories.Spec, trajectories.Arguments).NotFinite(values, [], derivatives: true)
            ?? (
                isSingular
                    ? $"{equation} = 0 does not determine {unknown} from the guess {guess}: the equations are singular there. "
                        + "Try another guess."
                    : $"no value of {unknown} was found that makes {equation} zero, from the guess {guess}. There may be none; "
                        + "if there is, give a closer guess."
            );
    }
}

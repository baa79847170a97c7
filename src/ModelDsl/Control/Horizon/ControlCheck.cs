using ModelDsl.Modeling;
using ModelDsl.Specification;

namespace ModelDsl.Control;

/// <summary>Refuses problems that have no meaning in a loop.</summary>
internal static class ControlCheck
{
    public static void ForAnyPart(ProblemSpec spec, string part)
    {
        if (spec.IsStatic)
            throw new ProblemException($"{part} needs a horizon, whose intervals are its steps. Call .Horizon(finalTime, intervals).");

        if (spec.Plan is not null)
            throw new ProblemException($"{part} cannot be given a solution. Give it profiles, and set the model's parameters.");
        if (spec.HasFreeTimes)
            throw new ProblemException($"{part} steps at fixed times, so the horizon's times cannot be free.");
        if (spec.MovesPerInterval > 1 || !spec.LinearControls.IsEmpty)
            throw new ProblemException(
                $"{part} holds each control for one interval, so it takes neither MovesPerInterval nor PiecewiseLinear."
            );
        // The jumps of a loop are on its own clock, which goes on beyond the horizon.
        JumpCheck.InLoop(spec, part);
        SpecCheck.ForSimulation(spec with { Jumps = [] });
    }

    public static void ForController(ProblemStatement statement, PlanRules rules)
    {
        var spec = Resolver.WithOwnScenarios(statement);
        ForAnyPart(spec, "A controller");
        LoopDelayCheck.ForController(spec);
        var model = spec.Model;
        if (spec.Goal is null)
            throw new ProblemException("A controller needs an objective. Call .Minimize or .Maximize.");
        foreach (
            var constraint in spec.Constraints.Where(constraint => constraint.Chance is not null && (rules.Corrects || rules.Linearizes))
        )
            throw new ProblemException(
                $"The scenarios of {constraint} are chosen by a search at every step, so it takes no Correction. Leave that out, "
                    + "or limit the term's CVaR."
            );
        if (!model.Layout.Controls.Any(spec.IsDecided))
            throw new ProblemException("A controller needs a control to decide, but the model has none without a given profile.");
        foreach (int slot in spec.Recourse.Where(slot => model.Layout.Controls.Contains(slot) && spec.Scenarios.Count > 1))
            throw new ProblemException(
                $"{model.Name(slot)} is recourse, but a controller must make one move for all scenarios. "
                    + "Use .RobustHorizon(1), which shares the first move only."
            );
        foreach (var constraint in spec.Constraints.Where(constraint => rules.Shrinks && SpansTimes(constraint.Form)))
            throw new ProblemException(
                $"The constraint {constraint} spans several times, and a shrinking horizon forgets its past. "
                    + "Make it a state of the model, and limit that at the end."
            );
        foreach (var constraint in spec.Constraints.Where(constraint => constraint.IsWindowed && !rules.Shrinks))
            throw new ProblemException(
                $"The window of {constraint} has no place on a horizon that recedes. "
                    + "Use a Shrinking one, or let the limit depend on a forecast."
            );
        if (rules.IsShifted && spec.Jumps is [var jump, ..])
            throw new ProblemException($"Correction.Shifted cannot follow the jumps of {model.Name(jump.State)}. Use Correction.Direct.");
        foreach (int slot in spec.IntegerSlots().Where(slot => model.Layout.Controls.Contains(slot) && rules.Correction != Correction.None))
            throw new ProblemException(
                $"{model.Name(slot)} is an integer, and Correction.{rules.Correction} would move it between whole numbers. Leave it out."
            );
        if (rules.Linearizes && Obstacle(rules) is var (obstacle, remedy))
            throw new ProblemException(
                $"Correction.Linearized keeps one program from step to step, so it cannot work with {obstacle}. {remedy}"
            );
        if (rules.Linearizes && spec.RiskLimit is { } limit)
            throw new ProblemException($"Correction.Linearized cannot keep {limit}. Use Correction.Direct or Correction.Shifted.");
        if (!rules.Corrects)
            return;
        foreach (int slot in spec.Scenarios.Slots.Where(model.Layout.Point.Contains))
            throw new ProblemException(
                $"The scenarios vary the start of {model.Name(slot)}, but a correction gives all of them the measured one."
            );
        if (rules.IsShifted && (statement.RobustHorizon > 0 || spec.NodeTimes.Length < 3))
            throw new ProblemException(
                "Correction.Shifted makes the second move of a plan, so that must exist and be the same in all scenarios. "
                    + "Use Correction.Direct."
            );
    }

    public static void ForEstimator(ProblemSpec spec, bool keepsAll)
    {
        ForAnyPart(spec, "An estimator");
        bool IsEstimated(int slot) => spec.IsDecided(slot) || spec.Priors.ContainsKey(slot);
        foreach (int slot in spec.Layout.Parameters.Where(slot => spec.Model.Quantities[slot].Integer && IsEstimated(slot)))
            throw new ProblemException(
                $"{spec.Model.Name(slot)} is an integer, which an estimator cannot follow. Find it by a fit, and then give it that value."
            );
        LoopDelayCheck.ForEstimator(spec);
        if (spec.Sensors.IsEmpty)
            throw new ProblemException("An estimator needs measurements. Call .Measure(quantity, deviation).");
        if (spec.Scenarios.Count > 1)
            throw new ProblemException(
                "An estimator follows one plant, so its problem can have only one scenario. State what is uncertain with .Prior."
            );
        foreach (var (slot, _) in spec.Profiles.Where(given => given.Value.Ramps))
            throw new ProblemException(
                $"An estimator holds each control for one interval, but the profile of {spec.Model.Name(slot)} changes within "
                    + "one. Give the estimator a problem without it, and shorter intervals."
            );
        foreach (var (quantity, _) in spec.Sensors.Where(sensor => sensor.Value.Deviation == 0))
            throw new ProblemException($"An estimator weighs {spec.Model.Name(quantity)} by its standard deviation, which must not be 0.");
        bool CanDrift(int slot) => !keepsAll && (spec.Model.Quantities[slot].Free || spec.Priors.ContainsKey(slot));
        foreach (int slot in spec.Noise.Keys.Where(slot => spec.Layout.Parameters.Contains(slot) && !CanDrift(slot)))
            throw new ProblemException(
                $"{spec.Model.Name(slot)} drifts, which only an arrival cost can follow. "
                    + "It must be free or have a prior, and the estimator must not use full information."
            );
    }

    private static (string Obstacle, string Remedy)? Obstacle(PlanRules rules) =>
        rules switch
        {
            { Shrinks: true } => ("a Shrinking horizon", "Use Correction.Direct or Correction.Shifted."),
            { Settings.PathTolerance: not null } => ("a PathTolerance, which adds nodes", "Use shorter intervals."),
            { Settings.Discretization: { Collocates: true, Steps: null } } => (
                "collocation with error control",
                "Give Method.Collocation a number of elements, or use shooting."
            ),
            _ when rules.Settings.Algorithm != Nlp.NlpAlgorithm.InteriorPoint => ("Ipopt or SQP as its Solver", "Use the default one."),
            _ => null,
        };

    private static bool SpansTimes(LinearForm form)
    {
        var timed = form.Parts.Select(part => part.Sample).Where(sample => sample.Moment != Moment.Timeless).ToArray();
        return timed.Any(sample => sample.Moment == Moment.Integral)
            || timed.DistinctBy(sample => (sample.Moment, sample.Time)).Count() > 1;
    }
}

using ModelDsl.Control;
using ModelDsl.Numerics;
using ModelDsl.Specification;
using static System.FormattableString;

namespace ModelDsl;

// What a user may change between two steps.
public sealed partial class Controller<TModel>
{
    /// <summary>Sets a parameter, such as a set-point, or a control that is given, for the whole horizon of the plans to come.</summary>
    public void Set(Quantity<TModel> quantity, double value)
    {
        int slot = Settable(quantity);
        if (!double.IsFinite(value))
            throw new ProblemException(Invariant($"{quantity.Name} cannot be set to {value}, which is not a finite number."));
        DelayCheck.ForValue(model, slot, value, now.Past);
        if (now.Inputs[slot] != value || now.Forecasts[slot] is not null)
            now.Revision++;
        now.Inputs[slot] = value;
        now.Forecasts[slot] = null;
    }

    /// <summary>
    /// Gives the future values of a parameter, or of a control that is given. Plans take its value in the middle of each interval.
    /// </summary>
    /// <param name="quantity">The set-point or the disturbance.</param>
    /// <param name="profile">In the loop's time, which is 0 at the first step.</param>
    public void Forecast(Quantity<TModel> quantity, InputProfile profile)
    {
        ArgumentNullException.ThrowIfNull(profile);
        int slot = Settable(quantity);
        if (model.Delays.Any(delay => delay.By == slot))
            throw new ProblemException($"{quantity.Name} is a delay, which stays the same within a plan. Use Set.");
        var forecast = now.Forecasts[slot] = Profile.Of(profile);
        now.Revision++;
        if (!now.Problem.Profiles.ContainsKey(slot))
            now.Problem = now.Problem with { Profiles = now.Problem.Profiles.Add(slot, forecast) };
    }

    /// <summary>Replaces the scenarios for the plans to come, as by those of a posterior.</summary>
    public void Under(Scenarios<TModel> scenarios) => Under(scenarios.Bind(now.Problem.Instance, inputs));

    /// <inheritdoc cref="Under(Scenarios{TModel})"/>
    public void Under(Scenarios scenarios) => Under(scenarios.Bind(now.Problem.Instance, inputs));

    /// <summary>
    /// Sets the limits of a control, a state, an algebraic variable or an output for the plans to come, in place of the problem's path
    /// constraints on it alone. The model's own bounds hold as well.
    /// </summary>
    /// <param name="quantity">What is limited.</param>
    /// <param name="min">Negative infinity for none.</param>
    /// <param name="max">Infinity for none. If it equals <paramref name="min"/>, a control is held there.</param>
    /// <exception cref="ProblemException">No value lies within both these and the model's own bounds. Nothing has changed.</exception>
    public void SetBounds(Quantity<TModel> quantity, double min, double max)
    {
        ArgumentNullException.ThrowIfNull(quantity);
        var info = quantity.Info;
        bool isLimitable = info.Kind is QuantityKind.State or QuantityKind.Algebraic or QuantityKind.Output;
        if (!isLimitable && Array.IndexOf(table.Controls, quantity.Index) < 0)
            throw new ProblemException(
                $"{quantity.Name} is {(info.Kind == QuantityKind.Control ? "given" : info.Describe())}. "
                    + "Only a decided control, a state, an algebraic variable or an output can be bounded."
            );
        var bounds = new Bounds(min, max);
        var both = bounds.Within(new(info.Min, info.Max));
        both = info.Integer ? both.Whole() : both;
        if (!(both.Lower <= both.Upper) || double.IsPositiveInfinity(min) || double.IsNegativeInfinity(max))
            throw new ProblemException(
                Invariant($"No {(info.Integer ? "whole " : "")}value of {quantity.Name} lies between {min} and {max}, ")
                    + Invariant($"and within its own bounds, {info.Min} and {info.Max}.")
            );
        if (now.Limits.TryGetValue(quantity.Index, out var old) && old == bounds)
            return;
        now.Limit(stated, quantity.Index, bounds);
        table.Limit(now);
    }

    private void Under(ScenarioTable scenarios)
    {
        var problem = now.Problem with { Scenarios = scenarios };
        ControlCheck.ForController(problem, rules);
        foreach (int slot in scenarios.Slots.Where(problem.Profiles.ContainsKey))
            throw new ProblemException($"{model.Name(slot)} has had a forecast, so the scenarios cannot vary it.");

        // What neither these scenarios nor the last have changed keeps its value from Set or from an estimator.
        var old = now.Problem.Scenarios;
        foreach (int slot in model.Layout.Timeless)
            if (scenarios.Common[slot] != inputs[slot] || old.Common[slot] != inputs[slot] || old.Slots.Contains(slot))
                now.Inputs[slot] = scenarios.Common[slot];
        now.Problem = problem;
        now.Revision++;
    }

    private int Settable(Quantity<TModel> quantity)
    {
        if (quantity.Info.Kind != QuantityKind.Parameter && !now.Problem.Profiles.ContainsKey(quantity.Index))
            throw new ProblemException(
                $"{quantity.Name} is {quantity.Info.Describe()}. Only a parameter can be set, or a control that the problem has as .Given."
            );
        if (Array.IndexOf(now.Problem.Scenarios.Slots, quantity.Index) >= 0)
            throw new ProblemException($"The scenarios vary {quantity.Name}, so it cannot be set. Call Under with other scenarios.");
        return quantity.Index;
    }
}

using ModelDsl.Modeling;
using ModelDsl.Specification;

namespace ModelDsl;

// Changes of a state that take no time.
public sealed partial class Problem<TModel>
{
    /// <summary>Adds an amount to a state in an instant, as a dose does. Limits hold just before and just after it.</summary>
    /// <param name="state">The state.</param>
    /// <param name="at">The time. The horizon's final time stands for its end, also where that is free.</param>
    /// <param name="by">The amount.</param>
    public Problem<TModel> Jump(Quantity<TModel> state, double at, double by)
    {
        OptionRules.Require(double.IsFinite(by), $"The jump of {state}", "finite", by);
        return Jump(state, at, new LinearForm([], by));
    }

    /// <summary>Adds the value of a term to a state in an instant. Limits hold just before and just after it.</summary>
    /// <param name="state">The state.</param>
    /// <param name="at">The time. The horizon's final time stands for its end, also where that is free.</param>
    /// <param name="by">
    /// A term of bare handles, which may be decided. States have their values from just before the jump, and controls those from it on.
    /// </param>
    public Problem<TModel> Jump(Quantity<TModel> state, double at, Term<TModel> by) => Jump(state, at, FormOf(by));

    private Problem<TModel> Jump(Quantity<TModel> state, double at, LinearForm amount)
    {
        int slot = States([state], nameof(Jump))[0];
        OptionRules.Require(at is >= 0 and < double.PositiveInfinity, $"The time of the jump of {state}", "finite and at least 0", at);
        return With(Statement with { Jumps = Statement.Jumps.Add(new(slot, at, amount)) });
    }
}

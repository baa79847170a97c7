using ModelDsl.Specification;

namespace ModelDsl;

// The shape of the controls over time.
public sealed partial class Problem<TModel>
{
    private const int MaxMoves = 10_000;

    /// <summary>These controls are continuous, and straight within each move, instead of constant in it.</summary>
    public Problem<TModel> PiecewiseLinear(params IHandle<TModel>[] controls) =>
        With(Statement with { LinearControls = Statement.LinearControls.Union(Controls(controls, nameof(PiecewiseLinear))) });

    /// <summary>
    /// Gives every control several moves of equal length in each interval. Limits on the states alone still hold at the nodes only;
    /// those on controls and algebraic variables hold at each move.
    /// </summary>
    public Problem<TModel> MovesPerInterval(int moves)
    {
        OptionRules.Require(moves is >= 1 and <= MaxMoves, "The number of moves in an interval", $"from 1 to {MaxMoves}", moves);
        return With(Statement with { MovesPerInterval = moves });
    }

    /// <summary>
    /// These controls, or all if none is named, make only so many moves, and then stay as they are to the end of the horizon.
    /// </summary>
    public Problem<TModel> ControlHorizon(int moves, params IHandle<TModel>[] controls)
    {
        OptionRules.Require(moves >= 1, "The number of moves of a control horizon", "at least 1", moves);
        int[] slots = controls.Length == 0 ? [.. Statement.Layout.Controls] : Controls(controls, nameof(ControlHorizon));
        return With(Statement with { ControlHorizons = Statement.ControlHorizons.SetItems(Each(slots, moves)) });
    }

    /// <summary>Limits the change of a control from each move to the next to a rate times the time between them.</summary>
    public Problem<TModel> LimitRate(IHandle<TModel> control, double maxRate)
    {
        OptionRules.Require(maxRate is > 0 and < double.PositiveInfinity, $"The rate limit of {control}", "positive and finite", maxRate);
        return With(Statement with { RateLimits = Statement.RateLimits.SetItems(Each(Controls([control], nameof(LimitRate)), maxRate)) });
    }

    /// <summary>
    /// Worsens each scenario's objective by a weight times the sum of the squared changes of a control from each move to the next.
    /// </summary>
    public Problem<TModel> PenalizeMoves(IHandle<TModel> control, double weight)
    {
        OptionRules.Require(
            weight is >= 0 and < double.PositiveInfinity,
            $"The move penalty of {control}",
            "finite and at least 0",
            weight
        );
        return With(
            Statement with
            {
                MovePenalties = Statement.MovePenalties.SetItems(Each(Controls([control], nameof(PenalizeMoves)), weight)),
            }
        );
    }

    /// <summary>Gives a control's profile, in a simulation and in a solve, which then does not decide it.</summary>
    public Problem<TModel> Given(IHandle<TModel> control, InputProfile profile)
    {
        ArgumentNullException.ThrowIfNull(profile);
        return With(
            Statement with
            {
                Profiles = Statement.Profiles.SetItems(Each(Controls([control], nameof(Given)), Profile.Of(profile))),
            }
        );
    }

    private static int[] Controls(IEnumerable<IHandle<TModel>> handles, string call) =>
        Slots(handles, call, "a control", info => info.Kind == QuantityKind.Control);

    private static IEnumerable<KeyValuePair<int, TValue>> Each<TValue>(IEnumerable<int> slots, TValue value) =>
        slots.Select(slot => KeyValuePair.Create(slot, value));
}

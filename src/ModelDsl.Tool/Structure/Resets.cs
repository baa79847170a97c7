using ModelDsl.Tool.Symbolic;

namespace ModelDsl.Tool.Structure;

/// <summary>As the trigger falls through zero, the state takes the value, which is computed from what held before.</summary>
internal sealed record Reset(Variable State, Expr Value, Expr Trigger);

/// <summary>Writes events as resets, once the equations are sorted and the start is known.</summary>
/// <param name="resolve">Replaces aliases.</param>
internal sealed class Resets(SortedModel sorted, Events events, Func<Expr, Expr> resolve)
{
    // This share of a variable's size is below the accuracy of an integration, but enough to start a trigger below zero.
    private const double Sliver = 1e-9;

    /// <summary>Conditions with the same trigger are one event.</summary>
    public IEnumerable<Reset> All() =>
        events
            .Occasions.GroupBy(occasion => Limits.Descend(occasion.At, () => TriggerOf(occasion)))
            .Where(same => !same.Key.IsLiteral)
            .SelectMany(same => Limits.Descend(same.First().At, () => Of(same.Key, [.. same])));

    /// <summary>A number that is positive while the condition is false, and negative while it is true.</summary>
    private static Expr Margin(Expr condition) =>
        condition switch
        {
            { Op: Op.Not } => -Margin(condition[0]),
            { Op: Op.And or Op.Or } => Expr.Function(condition.Op == Op.And ? "Max" : "Min", Margin(condition[0]), Margin(condition[1])),

            // The count of periods in a pulse passes a whole number where its argument reaches the next.
            { Op: Op.Compare, Tag: ">", Arguments: [{ Op: Op.Function, Tag: "Floor" } floor, { Variable.Sort: Sort.Integer } count] } =>
                count + 1 - floor[0],
            { Op: Op.Compare, Tag: "<" or "<=" } when IsContinuous(condition) => condition[0] - condition[1],
            { Op: Op.Compare, Tag: ">" or ">=" } when IsContinuous(condition) => condition[1] - condition[0],
            _ => Expr.If(condition, -1, 1),
        };

    private static bool IsContinuous(Expr relation) =>
        (relation[0] - relation[1])
            .Variables(Calculus.IsStepwise)
            .Any(variable => variable.Sort == Sort.Real && !variable.IsConstantInTime && variable.Role != Role.Held);

    private Expr TriggerOf(Occasion occasion)
    {
        if (occasion.NextSample is { } next)
            return next - (Expr)sorted.Flat.Time;
        var condition = resolve(occasion.Condition);
        var margin = Margin(condition);

        // A condition that is true from the start is no event, although the margin of `time >= 0` falls from zero.
        var time = sorted.Flat.Time;
        if (
            condition is { Op: Op.Compare, Tag: ">=" or "<=" }
            && margin.LinearIn(time) is var (slope, rest)
            && slope.IsConstantInTime()
            && rest.IsConstantInTime()
        )
            return Expr.If(condition.Replace(variable => variable == time ? (Expr)sorted.Start[time] : null), -1, margin);
        if (sorted.Start.Of(margin) != 0 || sorted.Start.Of(condition) == 0)
            return margin;
        return margin
            - Sliver * margin.Variables().Select(variable => Math.Abs(sorted.Start.Of(variable.Nominal ?? 1))).DefaultIfEmpty(1).Min();
    }

    private Reset[] Of(Expr trigger, Occasion[] occasions)
    {
        Update[] updates = [.. occasions.SelectMany(occasion => occasion.Updates).Distinct()];
        if (updates.CountBy(update => StateOf(update).State).FirstOrDefault(count => count.Value > 1).Key is { } twice)
            throw new ImportException(null, $"{twice} gets two values at this event.");
        if (sorted.Followers(sorted.Flat.Variables.Where(variable => variable.Role == Role.Input)).Overlaps(trigger.Variables()))
            throw ImportException.Unsupported(null, "A `when` whose condition reads an input");

        var after = ValuesAfter(updates, [.. occasions.Select(occasion => resolve(occasion.Condition))]);
        return Array.ConvertAll(updates, update => new Reset(
            StateOf(update).State,
            StateOf(update).Sign * Events.BetweenEvents(after(update.Value)).AsNumber(),
            trigger
        ));
    }

    private (Variable State, double Sign) StateOf(Update update)
    {
        var target = resolve(update.Target);
        double sign = target.Op == Op.Negate ? -1 : 1;
        if ((target.Op == Op.Negate ? target[0] : target).Variable is not { } state || !sorted.States.Contains(state))
            throw new ImportException(null, $"reinit needs a state, and {update.Target} is none.");
        if (update.IsReinit && sorted.HasTies)
            throw ImportException.Unsupported(null, "A reinit in a model whose states a nonlinear equation ties together");
        return (state, sign);
    }

    /// <summary>A <c>when</c> reads its own results, but a reset reads what held before. So the results are written in.</summary>
    private Func<Expr, Expr> ValuesAfter(Update[] updates, Expr[] conditions)
    {
        var assigned = updates.Where(update => !update.IsReinit).ToDictionary(update => update.Target, update => update.Value);
        var changed = sorted.Followers(assigned.Keys);

        // Rounding would decide the conditions at the very moment of the event, so their values are written in too.
        Expr Decided(Expr expr, bool isAfter) =>
            resolve(events.ExpandDiscrete(expr))
                .Rewrite(node =>
                    conditions.Contains(node) ? Expr.Truth(isAfter)
                    : node.IsBoolean && conditions.Contains(!node) ? Expr.Truth(!isAfter)
                    : null
                );
        Expr Prepared(Expr value) =>
            Decided(value.Rewrite(node => node.Op == Op.Pre ? Expr.Marker(Op.Pre, Decided(node[0], isAfter: false)) : null), isAfter: true);
        Expr NewValue(Variable variable) =>
            assigned.TryGetValue(variable, out var value)
                ? Prepared(value)
                : sorted.Definitions.GetValueOrDefault(variable)
                    ?? throw ImportException.Unsupported(
                        null,
                        $"A `when` that reads {variable}, which an iteration finds from its results,"
                    );

        Func<Expr, Expr> after = null!;
        after = Rewriting.Rewriter(node =>
            node.Op == Op.Pre ? node[0]
            : node.Variable is { } variable && changed.Contains(variable) ? Limits.Descend(variable.At, () => after(NewValue(variable)))
            : null
        );
        return value => after(Prepared(value));
    }
}

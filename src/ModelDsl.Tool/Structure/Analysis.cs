using ModelDsl.Tool.Symbolic;

namespace ModelDsl.Tool.Structure;

/// <summary>The steps from a flat model to a sorted one.</summary>
internal static class Analysis
{
    public static SortedModel Of(FlatModel model)
    {
        var sorted = new SortedModel(model);
        double startTime = sorted.Start[model.Time] = model.Goal?.StartTime ?? 0;
        if (
            model.Equations.Concat(model.InitialEquations).FirstOrDefault(e => e.Residual.Nodes().Exists(node => node.Op == Op.At)) is
            { } timed
        )
            throw new ImportException(timed.At, "A value at a given time belongs in the objective or in a constraint.");
        var initial = BindLateParameters(model, startTime);
        var events = new Events(model, startTime);

        var aliases = new Aliases();
        var equations = SemiLinear.Regularized(aliases.Remove(ZeroFactors.Apply(events.Equations)));
        var running = equations.ConvertAll(equation => equation.Map(Events.BetweenEvents));
        sorted.Resolve = expr => aliases.Resolve(Events.BetweenEvents(expr));
        var ties = new Ties(running, model.Variables.Where(variable => variable.Role == Role.Unknown).Except(aliases.Removed), model);

        var states = ties.IndependentStates(sorted.Start);
        sorted.HasTies = states is null;
        sorted.States.UnionWith([.. states ?? ties.Differentiated, .. events.Held]);
        SortRunning(
            sorted,
            states is null ? running : ties.Equations,
            states is null ? ties.Unknowns.Where(ties.IsWritten) : ties.Unknowns
        );
        foreach (var alias in aliases.Removed.ToArray())
            sorted.Definitions[alias] = aliases.Resolve(alias);
        events.CheckLoops(sorted.Blocks, aliases.Resolve);
        sorted.Delays.AddRange(model.Delays.Select(delay => delay with { Source = sorted.Resolve(delay.Source) }));

        Equation[] starting =
        [
            .. equations.Select(equation => equation.Map(events.AtStart)),
            .. ties.Equations.Skip(equations.Count),
            .. sorted.Delays.Select(delay => new Equation(delay.Result, delay.Source, delay.Result.At)),
        ];
        Equation[] conditions =
        [
            .. events.InitialEquations.Select(equation => equation.Map(side => events.AtStart(aliases.Resolve(side)))),
            .. FixedStarts(model, events).Concat(initial).Select(equation => events.BeforeFirstSample(equation.Map(aliases.Resolve))),
        ];
        Variable[] remembered = [.. events.Held.Select(events.Before)];
        var unknowns = ties.Unknowns.Concat(events.Held).Union(remembered).Concat(model.Delays.Select(delay => delay.Result));
        var candidates = ties
            .Differentiated.Union(states ?? [])
            .OrderByDescending(state => (state.HasOwnStart, sorted.States.Contains(state)));
        new Initialization(sorted, starting, conditions, unknowns).Solve(remembered.Concat(candidates));
        sorted.Resets.AddRange(new Resets(sorted, events, aliases.Resolve).All());
        return sorted;
    }

    /// <summary>
    /// A discrete variable that an ordinary equation defines has a fixed start only for the sake of pre(), which nothing reads then.
    /// </summary>
    private static IEnumerable<Equation> FixedStarts(FlatModel model, Events events) =>
        from variable in model.Variables
        where variable.Fixed == true && (variable.Role == Role.Held || variable is { Role: Role.Unknown, Sort: Sort.Real })
        select new Equation(events.Before(variable), variable.StartOrZero, variable.At);

    /// <summary>An initial equation <c>p = formula</c> is as good as a binding. Returns the other initial equations.</summary>
    private static List<Equation> BindLateParameters(FlatModel model, double startTime)
    {
        List<Equation> others = [];
        foreach (var equation in model.InitialEquations)
        {
            var value = equation.Right.Replace(variable => variable == model.Time ? (Expr)startTime : null);
            if (equation.Left.Variable is { Role: Role.Parameter, Binding: null, Free: not true } parameter && value.Literal() is not null)
                parameter.Binding = value;
            else if (
                equation.Left is not { Op: Op.Pre, Arguments: [{ Variable.Sort: not Sort.Real } previous] }
                || IsRemembered(model, previous)
            )
                others.Add(equation);
        }
        return others;
    }

    private static bool IsRemembered(FlatModel model, Expr discrete) =>
        model.Whens.Any(when => when.Any(branch => branch.Updates.Exists(update => update.Target == discrete.Variable)))
        || model.Equations.Exists(equation => equation.Left == discrete && equation.Right.Nodes().Contains(Expr.Marker(Op.Pre, discrete)));

    /// <summary>Ties that are left to the generator find no unknown here. They become residuals, and leave as many unknowns open.</summary>
    private static void SortRunning(SortedModel sorted, List<Equation> equations, IEnumerable<Variable> variables)
    {
        Variable[] unknowns = [.. variables.Where(variable => !sorted.States.Contains(variable))];
        HashSet<Variable> isUnknown = [.. unknowns];
        var incidence = equations.ToDictionary(
            equation => equation,
            equation => Array.FindAll(ZeroFactors.Effective(equation), isUnknown.Contains)
        );
        var matching = new Matching(equation => incidence[equation]);

        // An equation that gives a derivative comes first, so that a tie's force is what stays open.
        foreach (var equation in equations)
            incidence[equation] = [.. incidence[equation].OrderBy(unknown => unknown.Integral is null)];
        sorted.Residuals.AddRange(equations.Where(equation => !matching.Add(equation)));
        sorted.Algebraics.AddRange(unknowns.Where(unknown => !matching.EquationOf.ContainsKey(unknown)));

        sorted.Blocks.AddRange(new Sorter(matching.EquationOf).Sorted(unknowns));
        foreach (var block in sorted.Blocks)
        {
            foreach (var (variable, value) in block.Definitions)
                sorted.Definitions[variable] = value;
            sorted.Algebraics.AddRange(block.Torn);
            sorted.Residuals.AddRange(block.Residuals);
        }
    }
}

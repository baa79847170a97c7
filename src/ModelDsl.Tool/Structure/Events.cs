using ModelDsl.Tool.Symbolic;

namespace ModelDsl.Tool.Structure;

/// <param name="NextSample">For a sample(), the variable that holds its next time.</param>
internal sealed record Occasion(Expr Condition, Variable? NextSample, List<Update> Updates, Place At);

/// <summary>
/// Collects what each <c>when</c> does. A variable that it assigns becomes a state without a rate, and so does a Boolean that remembers
/// itself, as a hysteresis does.
/// </summary>
internal sealed class Events
{
    private readonly FlatModel model;
    private readonly double startTime;
    private readonly Dictionary<Variable, Expr> discrete = [];
    private readonly OrderedDictionary<Expr, (List<Update> Updates, Place At)> updatesAt = [];
    private readonly Dictionary<Variable, Variable> previous = [];
    private readonly Dictionary<Expr, Variable> clocks = [];
    private readonly HashSet<Variable> sampledAtStart = [];
    private readonly HashSet<Variable> readBefore;
    private readonly Func<Expr, Expr> expandDiscrete;

    public Events(FlatModel model, double startTime)
    {
        this.model = model;
        this.startTime = startTime;
        var once = model.Whens.FindAll(ActsOnlyOnce);
        model.Equations.AddRange(
            once.SelectMany(when => when[0].Updates.Select(update => new Equation(update.Target, update.Value, when[0].At)))
        );
        List<WhenBranch[]> whens = [.. model.Whens.Except(once)];
        foreach (var update in whens.SelectMany(when => when).SelectMany(branch => branch.Updates))
        {
            if (update.IsReinit)
                update.Target.StateSelect = int.MaxValue;
            else
                Hold(update.Target);
        }

        foreach (var equation in Oriented(model.Equations))
        {
            if (equation.Left.Variable is { Sort: Sort.Boolean } flag && equation.Right.Nodes().Contains(Pre(flag)))
                whens.Add(Latch(flag, equation));
            else
                Equations.Add(equation);
        }
        foreach (var equation in Equations.Where(equation => equation.IsDiscrete && equation.Left.Variable?.Role == Role.Unknown))
            discrete.TryAdd(equation.Left.Variable!, equation.Right);
        readBefore =
        [
            .. Equations
                .Select(e => e.Residual)
                .Nodes()
                .Where(node => node.Op == Op.Pre)
                .Select(node => node[0].Variable!)
                .Where(v => v.Role == Role.Unknown),
        ];
        IEnumerable<Variable> Inputs(Variable variable) => discrete.GetValueOrDefault(variable)?.Variables() ?? [];
        if (readBefore.FirstOrDefault(variable => Graphs.Reached(Inputs(variable), Inputs).Contains(variable)) is { } mode)
            throw Memory(mode);
        expandDiscrete = Rewriting.Expander(discrete.GetValueOrDefault);
        foreach (var when in whens)
            Limits.Descend(when[0].At, () => Register(when));
    }

    /// <summary>Those that hold between events.</summary>
    public List<Equation> Equations { get; } = [];

    /// <summary>What the events that act at the start add to the initial equations.</summary>
    public List<Equation> InitialEquations { get; } = [];

    public List<Variable> Held { get; } = [];

    /// <summary>Between events, every variable is its own previous value.</summary>
    public static Expr BetweenEvents(Expr expr) =>
        expr.Rewrite(node =>
            node.Op == Op.Pre ? node[0]
            : node.Op is Op.Sample or Op.Initial ? Expr.Truth(false)
            : null
        );

    /// <summary>The variable that the start attribute speaks of. It is another one if an event acts at the start.</summary>
    public Variable Before(Variable variable) => previous.GetValueOrDefault(variable, variable);

    /// <summary>An expression as it reads in the initial equations.</summary>
    public Expr AtStart(Expr expr) =>
        expr.Rewrite(node =>
            node.Op switch
            {
                Op.Pre => Before(node[0].Variable!),
                Op.Initial or Op.Sample => Expr.Truth(node.Op == Op.Initial),
                _ => null,
            }
        );

    /// <summary>A sample at the start comes after the initial equations, so those speak of the values before it.</summary>
    public Equation BeforeFirstSample(Equation initial)
    {
        if (sampledAtStart.Count > 0 && initial.Variables.Any(variable => variable.Integral is not null))
            throw ImportException.Unsupported(initial.At, "An initial equation with a derivative, beside a sample() at the start,");
        return initial.Map(side => AtStart(side).Replace(variable => sampledAtStart.Contains(variable) ? (Expr)Before(variable) : null));
    }

    /// <summary>Each condition, with what happens as it becomes true.</summary>
    public IEnumerable<Occasion> Occasions =>
        updatesAt.Select(pair => new Occasion(pair.Key, clocks.GetValueOrDefault(pair.Key), pair.Value.Updates, pair.Value.At));

    /// <summary>Writes the definitions of Booleans and integers in place of their names.</summary>
    public Expr ExpandDiscrete(Expr expr) => expandDiscrete(expr);

    /// <summary>A variable that leads back to its own pre() has a memory, which an algebraic loop has not.</summary>
    public void CheckLoops(List<Block> blocks, Func<Expr, Expr> resolve)
    {
        HashSet<Variable?> inLoops = [.. blocks.Where(block => block.Equations.Length > 1).SelectMany(block => block.Unknowns)];
        if (readBefore.FirstOrDefault(variable => inLoops.Contains(resolve(variable).Variable)) is { } mode)
            throw Memory(mode);
    }

    private static ImportException Memory(Variable mode) =>
        ImportException.Unsupported(mode.At, $"{mode}, which depends on its own pre() outside a `when` as the modes of dry friction do,");

    private static Expr Pre(Variable variable) => Expr.Marker(Op.Pre, variable);

    /// <summary>It acts at the start, and would give the same values at any later event.</summary>
    private static bool ActsOnlyOnce(WhenBranch[] when)
    {
        if (when is not [var branch] || !branch.Conditions.Any(condition => condition.Op == Op.Initial))
            return false;
        HashSet<Variable?> targets = [.. branch.Updates.Select(update => update.Target)];
        bool IsSettled(Expr node) =>
            node.Variable?.IsConstantInTime != false ? node.Op is not (Op.Pre or Op.Initial) : targets.Contains(node.Variable);
        if (!branch.Updates.TrueForAll(update => !update.IsReinit && update.Value.Nodes().TrueForAll(IsSettled)))
            return false;
        foreach (var update in branch.Updates)
            update.Target.Fixed = false;
        return true;
    }

    /// <summary>Turns discrete equations so that each has the variable that it determines on its left.</summary>
    private static IEnumerable<Equation> Oriented(List<Equation> equations)
    {
        var matching = new Matching(equation => Matching.Determinable(equation).Where(variable => variable.Role == Role.Unknown));
        foreach (var equation in equations.Where(equation => equation.IsDiscrete && !matching.Add(equation)))
            throw new ImportException(equation.At, "This equation has no Boolean or integer left to determine, alone on one side.");
        HashSet<Equation> turned = [.. matching.EquationOf.Where(pair => pair.Value.Left.Variable != pair.Key).Select(pair => pair.Value)];
        return equations.Select(equation => turned.Contains(equation) ? new(equation.Right, equation.Left, equation.At) : equation);
    }

    private void Hold(Variable variable)
    {
        if (variable.Role != Role.Held)
            Held.Add(variable);
        variable.Role = Role.Held;
    }

    private WhenBranch[] Latch(Variable flag, Equation equation)
    {
        Hold(flag);
        Expr Given(bool before) => equation.Right.Rewrite(node => node == Pre(flag) ? Expr.Truth(before) : null);
        WhenBranch Setting(Expr condition, Expr value) => new([condition], [new(flag, value, IsReinit: false)], equation.At);
        return
        [
            Setting(Expr.Marker(Op.Initial), equation.Right),
            Setting(Given(false), Expr.Truth(true)),
            Setting(!Given(true), Expr.Truth(false)),
        ];
    }

    private void Register(WhenBranch[] when)
    {
        HashSet<Expr> taken = [];
        bool hasStarted = false;
        foreach (var branch in when)
        foreach (var condition in branch.Conditions.SelectMany(Rising).Where(taken.Add))
        {
            bool isFirstSample = condition.Op == Op.Sample && Clock(condition, branch.At);
            if ((condition.Op == Op.Initial || isFirstSample) && !hasStarted)
                ActAtStart(branch, condition);
            hasStarted |= condition.Op == Op.Initial || isFirstSample;
            if (condition.Op != Op.Initial)
                UpdatesAt(condition, branch.At).AddRange(branch.Updates);
        }
    }

    private List<Update> UpdatesAt(Expr condition, Place at)
    {
        updatesAt.TryAdd(condition, ([], at));
        return updatesAt[condition].Updates;
    }

    /// <summary>The conditions whose rise makes this one rise, without its edges and the names of Booleans.</summary>
    private IEnumerable<Expr> Rising(Expr condition)
    {
        while (condition.Variable is { } name && discrete.TryGetValue(name, out var definition))
            condition = Limits.Descend(name.At, () => definition);
        Expr Previous(Expr of) => of.Replace(variable => variable.IsConstantInTime ? null : Pre(variable));
        if (condition.Op == Op.And && condition[1] == !Previous(condition[0]))
            return Rising(condition[0]);
        if (condition is { Op: Op.Compare, Tag: "!=", Arguments: [{ Op: Op.If } now, var before] } && before == Previous(now))
            return [.. Rising(now[0]), .. Rising(!now[0])];
        if (condition.Op == Op.Or && condition.Arguments.Any(side => side.Op == Op.Initial))
            return condition.Arguments.SelectMany(Rising);

        var expanded = expandDiscrete(condition);
        var nodes = expanded.Nodes(node => node.Op == Op.Pre);
        if (nodes.Exists(node => node.Op == Op.Sample && node != expanded))
            throw ImportException.Unsupported(null, "A sample() that is only a part of a condition");
        var present = condition.Nodes(node => node.Op == Op.Pre).Concat(nodes).ToHashSet();
        if (nodes.Exists(node => node.Op == Op.Pre && present.Contains(node[0])))
            throw ImportException.Unsupported(
                null,
                "A condition that compares a variable with its own pre(), other than a whole edge() or change(),"
            );
        return expanded.Op is Op.Initial or Op.Sample ? [expanded]
            : BetweenEvents(expandDiscrete(BetweenEvents(expanded))) is var plain && plain.IsConstantInTime() ? []
            : [plain];
    }

    /// <summary>Makes the variable that holds a sample's next time. Returns whether the first sample is at the start.</summary>
    private bool Clock(Expr sample, Place at)
    {
        double first = sample[0].Freeze()?.Value ?? double.NaN;
        if (!(first >= startTime) || !(sample[1].Literal()?.Value > 0))
            throw ImportException.Unsupported(at, "A sample() that begins before the start, or has no fixed positive interval,");
        if (!clocks.ContainsKey(sample))
        {
            var next = clocks[sample] = new("nextSample", Role.Unknown, at) { Description = "The time of the next sample", Unit = "s" };
            Hold(next);
            InitialEquations.Add(new(next, first == startTime ? first + sample[1] : first, at));
            UpdatesAt(sample, at).Add(new(next, Pre(next) + sample[1], IsReinit: false));
        }
        return first == startTime;
    }

    private void ActAtStart(WhenBranch branch, Expr condition)
    {
        foreach (var (target, value, isReinit) in branch.Updates)
        {
            if (isReinit && condition.Op == Op.Sample)
                throw ImportException.Unsupported(branch.At, "A reinit by a sample() at the start");
            if (!isReinit)
                previous[target] = new($"pre({target})", Role.Held, target.At) { Sort = target.Sort, Start = target.Start };
            if (condition.Op == Op.Sample)
                sampledAtStart.Add(target);
            InitialEquations.Add(
                new(target, expandDiscrete(value).Rewrite(node => node == condition ? Expr.Truth(true) : null), branch.At)
            );
        }
    }
}

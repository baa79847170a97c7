using ModelDsl.Tool.Symbolic;

namespace ModelDsl.Tool.Structure;

/// <summary>
/// Solves the initial equations (Modelica Language Specification, section 8.6). That gives each state a number, and says how the
/// number follows from the parameters.
/// </summary>
internal sealed class Initialization
{
    private const double Agreement = 1e-8;

    private readonly SortedModel sorted;
    private readonly List<Variable> unknowns;
    private readonly Dictionary<Equation, Variable[]> incidence = [];
    private readonly HashSet<Variable> isUnknown;
    private readonly Matching matching;
    private readonly List<Equation> conditions = [];
    private readonly List<Equation> redundant = [];

    /// <param name="running">The equations that hold at all times, with the derivatives of ties.</param>
    /// <param name="initial">Those that hold at the start alone.</param>
    public Initialization(SortedModel sorted, IEnumerable<Equation> running, IEnumerable<Equation> initial, IEnumerable<Variable> variables)
    {
        this.sorted = sorted;

        // A parameter that the initial equations determine is an unknown here, and so is each that follows from one.
        var parameters = Model.Variables.FindAll(variable => variable.IsConstantInTime);
        var readers = parameters
            .SelectMany(p => p.Binding?.Variables() ?? [], (reader, read) => (read, reader))
            .ToLookup(p => p.read, p => p.reader);
        var late = Graphs.Reached(parameters.Where(IsLate), parameter => readers[parameter]);
        unknowns = [.. variables, .. late];
        isUnknown = [.. unknowns];
        matching = new(equation => incidence[equation]);

        var bindings = late.Where(parameter => parameter.Binding is not null).Select(p => new Equation(p, p.Binding!, p.At));
        foreach (var equation in running.Concat(bindings).Where(equation => !Add(equation)))
            redundant.Add(equation);
        foreach (var equation in initial)
        {
            if (equation.Variables.FirstOrDefault(variable => variable.Integral is not null && !isUnknown.Contains(variable)) is { } rate)
                throw ImportException.Unsupported(equation.At, $"An initial equation with {rate}, which no other equation has,");
            (Add(equation) ? conditions : redundant).Add(equation);
        }
    }

    private FlatModel Model => sorted.Flat;

    private Point Start => sorted.Start;

    private StartRules Rules => sorted.StartRules;

    /// <param name="candidates">The variables whose start attribute may close the equations, the likeliest first.</param>
    public void Solve(IEnumerable<Variable> candidates)
    {
        foreach (var variable in candidates.TakeWhile(_ => matching.EquationOf.Count < unknowns.Count))
            UseStartOf(variable);
        if (unknowns.Find(unknown => !matching.EquationOf.ContainsKey(unknown)) is { } open)
            throw new ImportException(open.At, $"No initial equation is left to determine {open}.");

        var blocks = new Sorter(matching.EquationOf).Sorted(unknowns);
        Variable[] results = [.. unknowns.Where(v => sorted.States.Contains(v) || v.Role == Role.Delayed || IsLate(v))];
        var needed = Upstream(results.Concat(redundant.SelectMany(equation => equation.Variables)));
        foreach (var block in blocks)
        {
            // Where only a guess is at stake, the simulation may still find what was not found here.
            if (!Limits.Descend(block.Equations[0].At, new Newton(block, Start).Solve) && block.Unknowns.Any(needed.Contains))
                throw new ImportException(
                    block.Equations[0].At,
                    $"The initial equations give no value for {Variable.List(block.Unknowns)}. Give start values that are nearer."
                );
            if (block.Unknowns.Any(unknown => unknown.IsConstantInTime))
                Start.Refresh();
        }
        foreach (var equation in redundant)
            CheckAgreement(equation);
        FindRules(blocks, results);
    }

    private static bool IsLate(Variable variable) => variable is { Role: Role.Parameter, Binding: null, Free: not true };

    private bool Add(Equation equation)
    {
        incidence[equation] = Array.FindAll(ZeroFactors.Effective(equation), isUnknown.Contains);
        return matching.Add(equation);
    }

    private void UseStartOf(Variable variable)
    {
        bool isFree = Model.Goal is not null && sorted.States.Contains(variable) && (variable.Free == true || variable.Fixed == false);
        if (!Add(new(variable, isFree ? Start[variable] : variable.StartOrZero, variable.At)))
            return;
        if (isFree)
            Rules.Free.Add(variable);
        else if (variable.Role == Role.Unknown && (!variable.HasOwnStart || Model.Goal is not null))
            Model.Note($"The source does not fix the start of {variable}. It starts at {Start.Of(variable.StartOrZero)}.");
    }

    private void CheckAgreement(Equation equation)
    {
        double size = new[] { equation.Left, equation.Right }
            .SelectMany(side => side.AsNumber().Terms())
            .Sum(term => Math.Abs(term.Factor * Start.Of(term.Term)));
        double nominal = equation
            .Variables.Where(isUnknown.Contains)
            .Select(v => Math.Abs(Start.Of(v.Nominal ?? 1e-4)))
            .DefaultIfEmpty()
            .Min();
        if (!(Math.Abs(Start.Of(equation.Residual)) <= Agreement * (size + nominal)))
            throw new ImportException(
                equation.At,
                $"This start contradicts the other equations: it needs {Start.Of(equation.Left)} to equal {Start.Of(equation.Right)}."
            );
    }

    private HashSet<Variable> Upstream(IEnumerable<Variable> of) =>
        Graphs.Reached(of, variable =>
            matching.EquationOf.TryGetValue(variable, out var equation) ? equation.Variables : variable.Binding?.Variables() ?? []
        );

    private void FindRules(List<Block> blocks, Variable[] results)
    {
        var explicitly = blocks.Where(block => block.Torn is []).SelectMany(block => block.Definitions).ToDictionary();
        foreach (var free in Rules.Free)
            explicitly.Remove(free);
        var expand = Rewriting.Expander(variable =>
            variable == Model.Time ? Start[variable]
            : variable.Binding is null ? explicitly.GetValueOrDefault(variable)
            : null
        );

        // What a user or the solver can change, and all that follows from it at the start.
        HashSet<Variable> movable = [.. Rules.Free];
        bool IsMovable(Variable variable) =>
            movable.Contains(variable) || (variable.Role is Role.Parameter or Role.Input && !IsLate(variable));
        foreach (var block in blocks.Where(block => block.Equations.Any(equation => equation.Variables.Any(IsMovable))))
            movable.UnionWith(block.Unknowns);

        List<Variable> implicitly = [];
        Dictionary<Variable, Expr> bindings = [];
        foreach (var result in results.Except(Rules.Free))
        {
            var formula = movable.Contains(result) ? expand(result) : Start[result];
            bool isFormula = formula.IsConstantInTime() && !formula.Variables().Any(IsLate);
            if (result.Role == Role.Delayed)
            {
                if (movable.Contains(result))
                    Model.Note(
                        $"The history of {result} is the number {Start[result]}. Set it too if you change the start of what it delays."
                    );
            }
            else if (!isFormula)
                implicitly.Add(result);
            else if (result.IsConstantInTime)
                bindings[result] = formula.IsLiteral && result.Sort == Sort.Boolean ? Expr.Truth(formula.Value != 0) : formula;
            else if (!formula.IsLiteral)
                Rules.Formulas[result] = formula.AsNumber();
        }
        FindImplicitRules(implicitly, results);
        foreach (var (parameter, formula) in bindings)
            parameter.Binding = formula;
    }

    private void FindImplicitRules(List<Variable> implicitly, Variable[] results)
    {
        HashSet<Variable?> resting =
        [
            .. conditions.Select(condition => condition.Residual.Terms().ToArray() is [var only] ? only.Term.Variable?.Integral : null),
        ];
        if (implicitly.TrueForAll(resting.Contains))
        {
            Rules.Steady.AddRange(implicitly);
            return;
        }
        if (Model.Goal is null)
        {
            Model.Note(
                $"The initial equations were solved once for {Variable.List(implicitly)}. "
                    + "These numbers do not follow a change of the parameters or the inputs."
            );
            return;
        }

        var own = Upstream(implicitly);
        own.ExceptWith(Upstream(results.Except(implicitly).Where(result => result.Role != Role.Delayed)));
        Rules.Conditions.AddRange(own.Select(matching.EquationOf.GetValueOrDefault).OfType<Equation>().Intersect(conditions));
        Rules.Free.AddRange(implicitly.Where(sorted.States.Contains));
        foreach (var parameter in implicitly.Where(IsLate))
            parameter.Free = true;
    }
}

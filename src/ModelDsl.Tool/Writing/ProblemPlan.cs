using System.Globalization;
using System.Runtime.CompilerServices;
using ModelDsl.Tool.Structure;
using ModelDsl.Tool.Symbolic;

namespace ModelDsl.Tool.Writing;

/// <summary>
/// The calls that state what a class alone cannot: starts that follow from parameters, limits on computed variables, and all that
/// Optimica asks for. Whatever is not a sum of terms becomes an output of the model.
/// </summary>
internal sealed class ProblemPlan
{
    private readonly SortedModel sorted;
    private readonly List<FormattableString> constraints = [];
    private readonly Dictionary<Expr, Variable> outputs = [];
    private readonly Dictionary<Expr, Variable> copies = [];
    private readonly Dictionary<string, int> counts = [];

    public ProblemPlan(SortedModel sorted)
    {
        this.sorted = sorted;
        AddStarts();
        AddLimits();
        foreach (var assertion in Model.Assertions)
            Limits.Descend(assertion.At, () => AddAssertion(assertion));
        foreach (var constraint in Model.Constraints)
            Limits.Descend(constraint.At, () => AddConstraint(sorted.Resolve(constraint.Condition), Named("constraint", constraint.At)));
        if (Goal is not null)
            Limits.Descend(Goal.At, () => AddGoal(Goal));
        Calls.AddRange(constraints.Select(constraint => (FormattableString)$"SubjectTo({constraint})"));
    }

    /// <summary>Each argument is a number, a variable that stands for its handle, or such a text again.</summary>
    public List<FormattableString> Calls { get; } = [];

    /// <summary>The outputs and parameters that the calls need.</summary>
    public List<Variable> Added { get; } = [];

    private FlatModel Model => sorted.Flat;

    private Goal? Goal => Model.Goal;

    private bool IsTimeFree => Goal?.FinalTime.Free == true;

    private bool IsStatic => Goal?.IsStatic == true;

    private double FinalTime => sorted.Start[Goal!.FinalTime];

    private static FormattableString Joined(IReadOnlyList<object> parts, string separator) =>
        FormattableStringFactory.Create(string.Join(separator, parts.Select((_, i) => $"{{{i}}}")), [.. parts]);

    private static bool Varies(Expr expr) => expr.Variables(node => node.Op == Op.At).Any(variable => !variable.IsConstantInTime);

    /// <summary>A name for an output, which gets a number from its second use on.</summary>
    private Label Named(string stem, Place at) =>
        new(
            (counts[stem] = counts.GetValueOrDefault(stem) + 1) is var count and > 1 ? $"{stem}{count}" : stem,
            $"The {stem} in line {at.Line}",
            at
        );

    private Variable Output(Expr expr, Label label)
    {
        if (expr.Variable is { Role: not Role.Constant, Sort: Sort.Real } variable && (variable.IsDeclared || variable == Model.Time))
            return variable;
        if (!outputs.TryGetValue(expr, out var output))
        {
            output = outputs[expr] = new(label.Name, Role.Unknown, label.At) { Description = label.Description, IsDeclared = true };
            sorted.Definitions[output] = expr;
            Added.Add(output);
        }
        return output;
    }

    private void AddStarts()
    {
        var rules = sorted.StartRules;
        foreach (var (state, formula) in rules.Formulas)
            if (formula.Variables().Any(parameter => parameter.Role == Role.Parameter))
                Calls.Add($"StartAt({state}, {Output(formula, new($"start({state})", $"The start of {state}", state.At))})");
        if (rules.Steady.Count > 0)
            Calls.Add($"SteadyStart({Joined(rules.Steady, ", ")})");
        if (rules.Free.Count > 0)
            Calls.Add($"FreeStart({Joined(rules.Free, ", ")})");
        foreach (var condition in rules.Conditions)
            constraints.Add($"{Output(condition.Residual, Named("initialCondition", condition.At))}.AtStart.EqualTo(0)");
    }

    /// <summary>A computed variable is an output, which has no attribute for its bounds.</summary>
    private void AddLimits()
    {
        foreach (var variable in Model.Variables.Where(variable => variable.Sort == Sort.Real))
        {
            if ((sorted.Definitions.GetValueOrDefault(variable) ?? variable.Binding) is not { } value || value.Literal() is not null)
                continue;
            var label = new Label($"margin({variable})", $"How far {variable} is from a limit", variable.At);
            if (Bounds.IsReal(variable.Min))
                AddConstraint(Expr.Compare(variable, ">=", variable.Min), label);
            if (Bounds.IsReal(variable.Max))
                AddConstraint(Expr.Compare(variable, "<=", variable.Max), label);
        }
    }

    private void AddAssertion(Requirement assertion)
    {
        var condition = sorted.Resolve(assertion.Condition);
        if (condition.Literal() is { } known)
        {
            if (known.Value == 0)
                throw new ImportException(assertion.At, $"An assertion fails: {assertion.Description}");
        }
        else if (condition.Op == Op.And)
        {
            foreach (var part in condition.Arguments)
                AddAssertion(assertion with { Condition = part });
        }
        else if (condition is { Op: Op.Compare, Tag: not ("==" or "!=") })
            AddConstraint(condition, Named("assertion", assertion.At) with { Description = assertion.Description });
        else
            Model.NoteUnchecked(assertion.At, assertion.Description);
    }

    private void AddConstraint(Expr relation, Label label)
    {
        if (relation.IsLiteral)
        {
            if (relation.Value == 0)
                throw new ImportException(label.At, "This constraint can never hold.");
            return;
        }
        var (left, limit) = relation[1].IsLiteral ? (relation[0], relation[1].Value) : (relation[0] - relation[1], 0);
        FormattableString term = Varies(left) && !IsStatic ? $"{Output(WithCopies(left), label)}.Always" : Term(left, label);
        constraints.Add(
            relation.Tag switch
            {
                "==" when term.ToString(CultureInfo.InvariantCulture).Contains(' ', StringComparison.Ordinal) =>
                    $"({term}).EqualTo({limit})",
                "==" => $"{term}.EqualTo({limit})",
                "<" or "<=" => $"{term} <= {limit}",
                _ => (FormattableString)$"{term} >= {limit}",
            }
        );
    }

    private void AddGoal(Goal goal)
    {
        List<FormattableString> costs = [];
        var (objective, integrand) = (sorted.Resolve(goal.Objective), sorted.Resolve(goal.Integrand));
        if (Varies(objective) && !IsStatic)
            Model.Note("The objective reads variables without a time. They are taken at finalTime.");
        if (IsStatic && (!integrand.Is(0) || sorted.States.Count > 0))
            throw new ImportException(goal.At, "A static problem has neither derivatives nor an objectiveIntegrand.");
        if (!objective.Is(0) || integrand.Is(0))
            costs.Add(Term(objective, new("objective", "The objective", goal.At)));
        if (!integrand.Is(0))
            costs.Add($"{Output(WithCopies(integrand), new("objectiveIntegrand", "The integrand of the objective", goal.At))}.Integral");
        Calls.Add($"Minimize({Joined(costs, " + ")})");

        foreach (var variable in Model.Variables)
        {
            if (variable is { Role: Role.Input, Free: false })
                Calls.Add($"Given({variable}, ModelDsl.InputProfile.Constant({sorted.Start[variable]}))");
            else if (variable.Guess is { } guess && !IsStatic && (sorted.States.Contains(variable) || sorted.Algebraics.Contains(variable)))
                Calls.Add($"Guess({variable}, _ => {sorted.Start.Of(guess)})");
        }
        if (!IsStatic)
            AddHorizon(goal);
    }

    private void AddHorizon(Goal goal)
    {
        var end = goal.FinalTime;
        if (IsTimeFree)
        {
            var (min, max) = Bounds.Of(end);
            sorted.Start[end] = Math.Clamp(FinalTime > goal.StartTime ? FinalTime : goal.StartTime + 1, min, max);
            double shortest = Math.Max(min - goal.StartTime, 0);
            Calls.Insert(
                0,
                double.IsFinite(max)
                    ? $"FreeFinalTime({shortest}, {max - goal.StartTime})"
                    : (FormattableString)$"FreeFinalTime({shortest})"
            );

            // The equations cannot see the horizon, so they read a parameter that must equal its end.
            Expr[] read =
            [
                .. sorted.Definitions.Values,
                .. sorted.Residuals.Select(e => e.Residual),
                .. sorted.Resets.SelectMany(r => new[] { r.Value, r.Trigger }),
            ];
            if (read.Concat(Model.Variables.Select(variable => variable.Binding).OfType<Expr>()).Nodes().Contains(end))
            {
                end.IsDeclared = true;
                constraints.Add($"{Model.Time}.AtEnd.EqualTo({end})");
            }
        }
        if (!(FinalTime > goal.StartTime && double.IsFinite(FinalTime)))
            throw new ImportException(goal.At, "finalTime must be later than startTime.");
        Calls.Insert(0, $"Horizon({FinalTime - goal.StartTime}, intervals)");
    }

    /// <summary>Splits an expression into a sum with one output for each time that it reads.</summary>
    private FormattableString Term(Expr expr, Label label)
    {
        if (IsStatic)
            return $"{Output(expr, label)}";
        expr = expr.Rewrite(node =>
            node.Op == Op.At ? node
            : node.Variable is not { } variable ? null
            : variable == Goal?.FinalTime && IsTimeFree ? Expr.Marker(Op.At, Model.Time, variable)
            : variable.IsConstantInTime ? null
            : Expr.Marker(Op.At, variable, Goal!.FinalTime)
        );

        OrderedDictionary<string, List<Expr>> byMoment = [];
        foreach (var (factor, term) in expr.Terms().DefaultIfEmpty((1, 0)))
        {
            string[] moments = [.. term.Nodes().Where(node => node.Op == Op.At).Select(Moment).Distinct()];
            string moment = moments is [var only] ? only : "";
            byMoment.TryAdd(moment, []);
            byMoment[moment]
                .Add(factor * (moments.Length > 1 ? WithCopies(term) : term.Rewrite(node => node.Op == Op.At ? node[0] : null)));
        }

        // What reads no time can join any other part.
        if (byMoment.Count > 1 && byMoment.Remove("", out var timeless))
            byMoment.GetAt(0).Value.AddRange(timeless);
        var parts = byMoment.Select(
            (part, i) =>
            {
                var sum = Expr.Sum([.. part.Value]);
                var (factor, rest) = sum.Terms().ToArray() is [{ Term.Op: Op.Variable } only] ? only : (1, sum);
                var output = Output(rest, byMoment.Count == 1 ? label : label with { Name = $"{label.Name}[{i + 1}]" });
                return factor == 1 ? $"{output}{part.Key}" : (FormattableString)$"{factor} * {output}{part.Key}";
            }
        );
        return Joined([.. parts], " + ");
    }

    /// <summary>The member of a handle that gives its value at that node's time.</summary>
    private string Moment(Expr timed)
    {
        if (timed[1].Variable == Goal!.FinalTime)
            return ".AtEnd";
        double time = timed[1].Freeze()?.Value ?? throw ImportException.Unsupported(null, "A value at a free time other than finalTime");
        if (time == Goal.StartTime)
            return ".AtStart";
        if (IsTimeFree)
            throw ImportException.Unsupported(null, "A value between startTime and a free finalTime");
        if (!(time > Goal.StartTime && time <= FinalTime))
            throw new ImportException(null, $"The time {time} is outside the horizon.");
        return time == FinalTime ? ".AtEnd" : $".At({Text.Number(time - Goal.StartTime)})";
    }

    /// <summary>An output reads one time only. So a value at another becomes a free parameter, which a constraint ties to it.</summary>
    private Expr WithCopies(Expr expr) =>
        expr.Rewrite(node =>
        {
            if (node.Op != Op.At)
                return null;
            if (copies.TryGetValue(node, out var copy))
                return copy;
            var original = Output(node[0].AsNumber(), Named("value", Model.At));
            copy = copies[node] = new($"{original}{Moment(node)}", Role.Parameter, original.At)
            {
                Description = $"A copy of {original} at one time",
                Free = true,
                IsDeclared = true,
                Nominal = original.Nominal,
                Start = sorted.Start.Of(node[0]),
            };
            Added.Add(copy);
            Calls.Add($"Recourse({copy})");
            constraints.Add($"{original}{Moment(node)}.EqualTo({copy})");
            return copy;
        });

    private sealed record Label(string Name, string Description, Place At);
}

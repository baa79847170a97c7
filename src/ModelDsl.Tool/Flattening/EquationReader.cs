using ModelDsl.Tool.Symbolic;
using ModelDsl.Tool.Syntax;

namespace ModelDsl.Tool.Flattening;

/// <summary>Turns the sections of a class into scalar equations, events, assertions and constraints.</summary>
internal sealed class EquationReader(Evaluator evaluator, Connections connections)
{
    private FlatModel Model => evaluator.Model;

    public void Read(Section section, Scope scope)
    {
        var found = new Found();
        if (section.Kind == SectionKind.Algorithm && !Array.TrueForAll(section.Clauses, clause => clause is WhenClause))
            found.Equations.AddRange(Algorithm(section.Clauses, scope, section.At, before: ValueBeforeAlgorithm));
        else
            Read(section.Clauses, new(section, scope, IsConditional: false), found);

        if (section.Kind == SectionKind.Constraint)
        {
            Model.Constraints.AddRange(found.Requirements);
            Model.Constraints.AddRange(found.Equations.Select(e => new Requirement(Expr.Compare(e.Left, "==", e.Right), "", e.At)));
            return;
        }
        (section.IsInitial ? Model.InitialEquations : Model.Equations).AddRange(found.Equations);
        foreach (var assertion in found.Requirements)
            if (section.IsInitial && !assertion.Condition.IsConstantInTime())
                Model.NoteUnchecked(assertion.At, assertion.Description);
            else
                Model.Assertions.Add(assertion);
    }

    private static IEnumerable<Equation> Equate(Value left, Value right, Place at) =>
        Value
            .Pairs(left, right)
            .Select(pair =>
                pair.Left.Expr.IsBoolean
                    ? new Equation(pair.Left.Expr, pair.Right.Condition, at)
                    : new(pair.Left.Number, pair.Right.Number, at)
            );

    /// <summary>Modelica Language Specification, section 11.1.2.</summary>
    private static Expr ValueBeforeAlgorithm(Variable variable) =>
        variable.Sort == Sort.Real || variable.IsConstantInTime ? variable.StartOrZero : Expr.Marker(Op.Pre, variable);

    private Equation[] Algorithm(Clause[] statements, Scope scope, Place at, Func<Variable, Expr> before)
    {
        var assigned = evaluator.Algorithms.Apart(() =>
        {
            evaluator.Algorithms.RunSection(statements, scope);
            return evaluator.Algorithms.Assigned;
        });

        // Only `pre(x)` and `der(x)` still mean the variable itself. A plain `x` that is left was read before its assignment.
        var resolve = Rewriting.Rewriter(node =>
            node.Op == Op.Pre ? node
            : node.Variable is { } variable && assigned.ContainsKey(variable) ? before(variable)
            : null
        );
        return [.. assigned.Select(pair => new Equation(pair.Key, resolve(pair.Value), at))];
    }

    private void Read(Clause[] clauses, Context context, Found found)
    {
        foreach (var clause in clauses)
            Limits.Descend(clause.At, () => Read(clause, context, found));
    }

    private void Read(Clause clause, Context context, Found found)
    {
        var scope = context.Scope;
        bool isConstraint = context.Section.Kind == SectionKind.Constraint;
        switch (clause)
        {
            case Equality { Left: Receivers receivers, Right: Call call }:
                foreach (var (receiver, result) in evaluator.Algorithms.Outputs(receivers, call, scope))
                    found.Equations.AddRange(Equate(evaluator.Evaluate(receiver, scope), result, clause.At));
                break;
            case Equality equality:
                found.Equations.AddRange(
                    Equate(evaluator.Evaluate(equality.Left, scope), evaluator.Evaluate(equality.Right, scope), clause.At)
                );
                break;
            case ForClause loop:
                foreach (var round in evaluator.Rounds(loop.Iterators, scope))
                    Read(loop.Body, context with { Scope = round }, found);
                break;
            case IfClause choice:
                Choose(choice, 0, context, found);
                break;
            case Bare { Expression: Binary { Operator: "<=" or ">=" or "<" or ">" or "==" } relation } when isConstraint:
                var sides = (evaluator.Evaluate(relation.Left, scope), evaluator.Evaluate(relation.Right, scope));
                var rows = Value.Zip(sides.Item1, sides.Item2, spreads: true, (a, b) =>
                    Expr.Compare(a.Number, relation.Operator, b.Number)
                );
                found.Requirements.AddRange(rows.Flat.Select(row => new Requirement(row.Expr, "", clause.At)));
                break;
            case WhenClause when isConstraint || context.IsConditional || context.Section.IsInitial:
                throw new ImportException(
                    clause.At,
                    "A `when` cannot stand in an initial section, a constraint, or under a condition that varies."
                );
            case WhenClause events:
                Model.Whens.Add(Array.ConvertAll(events.Branches, branch => When(branch, context)));
                break;
            case Bare { Expression: Call call } when !isConstraint:
                ReadCall(call, context, found);
                break;
            default:
                throw new ImportException(clause.At, isConstraint ? "A constraint has =, <= or >=." : "An equation is written with =.");
        }
    }

    private void ReadCall(Call call, Context context, Found found)
    {
        var scope = context.Scope;
        switch (call.Function.Simple)
        {
            case "connect" when !context.IsConditional && !context.Section.IsInitial:
                connections.Connect(call, scope);
                break;
            case var _ when Assertions.IsOne(call):
                var (condition, message, isError) = Assertions.Read(evaluator, call, scope);
                if (isError)
                    found.Requirements.Add(new(condition, message, call.At));
                else if (condition.Literal() is not { Value: 1 })
                    Model.NoteUnchecked(call.At, message);
                break;
            case "reinit" when context.IsEvent && call.Arguments is [var state, var value]:
                found.Reinits.AddRange(Equate(evaluator.Evaluate(state.Value, scope), evaluator.Evaluate(value.Value, scope), call.At));
                break;
            case null when call.Function.Parts[0].Name == "Connections":
                throw ImportException.ForOpenModelica(call.At, call.Function.ToString());
            default:
                evaluator.Functions.Check(call, scope);
                break;
        }
    }

    private WhenBranch When(Branch branch, Context context)
    {
        var at = branch.Condition.At;
        Expr[] conditions = [.. evaluator.Evaluate(branch.Condition, context.Scope).Flat.Select(condition => condition.Condition)];
        var found = new Found();
        if (context.Section.Kind == SectionKind.Algorithm)
            found.Equations.AddRange(Algorithm(branch.Body, context.Scope, at, before: variable => Expr.Marker(Op.Pre, variable)));
        else
            Read(branch.Body, context with { IsConditional = true, IsEvent = true }, found);
        foreach (var assertion in found.Requirements)
            Model.NoteUnchecked(assertion.At, assertion.Description);

        static Update Updating(Equation equation, bool isReinit) =>
            equation.Left.Variable is { Role: Role.Unknown, Integral: null } target
                ? new(target, equation.Right, isReinit)
                : throw new ImportException(equation.At, "In a `when`, the left side and the first argument of reinit must be a variable.");
        return new(conditions, [.. found.Equations.Select(e => Updating(e, false)), .. found.Reinits.Select(e => Updating(e, true))], at);
    }

    private void Choose(IfClause choice, int index, Context context, Found found)
    {
        if (index == choice.Branches.Length)
        {
            Read(choice.Else, context, found);
            return;
        }
        var branch = choice.Branches[index];
        var condition = evaluator.Evaluate(branch.Condition, context.Scope).Condition;
        void Then(Context inner, Found into) => Read(branch.Body, inner, into);
        void Else(Context inner, Found into) => Limits.Descend(choice.At, () => Choose(choice, index + 1, inner, into));

        // A condition on parameters stays in the equations if the branches only give the same variables other values.
        if (!condition.IsLiteral && (condition.Literal() is null || GivesSameVariables(choice, context)))
        {
            var (first, second) = (new Found(), new Found());
            Then(context with { IsConditional = true }, first);
            Else(context with { IsConditional = true }, second);
            Merge(condition, first, second, found, choice.At);
        }
        else if (condition.Freeze()!.Value != 0)
            Then(context, found);
        else
            Else(context, found);
    }

    private static bool GivesSameVariables(IfClause choice, Context context)
    {
        static string? Receiver(Clause clause) =>
            clause is Equality { Left: var left }
                ? left switch
                {
                    Reference name => name.Simple,
                    Call { Function.Simple: "der", Arguments: [{ Value: Reference { Simple: { } state } }] } => $"der({state})",
                    _ => null,
                }
                : null;

        string?[] receivers = [.. choice.Else.Select(Receiver)];
        return context.Section.Kind == SectionKind.Equation
            && !receivers.Contains(null)
            && Array.TrueForAll(choice.Branches, branch => branch.Body.Select(Receiver).SequenceEqual(receivers));
    }

    private static void Merge(Expr condition, Found first, Found second, Found into, Place at)
    {
        if (first.Equations.Count != second.Equations.Count)
            throw new ImportException(at, "The branches of an `if` on a variable must have the same number of equations.");

        // Equations with the same left side belong together, whatever their order. The others pair as they come.
        Limits.Spend(0.1 * first.Equations.Count * first.Equations.Count);
        var unpaired = new List<Equation>();
        foreach (var equation in first.Equations)
        {
            int same = second.Equations.FindIndex(other => other.Left == equation.Left);
            if (same < 0)
            {
                unpaired.Add(equation);
                continue;
            }
            into.Equations.Add(new(equation.Left, Expr.If(condition, equation.Right, second.Equations[same].Right), equation.At));
            second.Equations.RemoveAt(same);
        }
        into.Equations.AddRange(
            unpaired.Zip(second.Equations, (a, b) => new Equation(Expr.If(condition, a.Residual, b.Residual), 0, a.At))
        );

        into.Requirements.AddRange(first.Requirements.Select(rule => rule with { Condition = !condition | rule.Condition }));
        into.Requirements.AddRange(second.Requirements.Select(rule => rule with { Condition = condition | rule.Condition }));
        foreach (var state in first.Reinits.Concat(second.Reinits).Select(reinit => reinit.Left).Distinct())
        {
            Expr After(Found side) => side.Reinits.FindLast(reinit => reinit.Left == state)?.Right ?? Expr.Marker(Op.Pre, state);
            into.Reinits.Add(new(state, Expr.If(condition, After(first), After(second)), at));
        }
    }

    private sealed record Context(Section Section, Scope Scope, bool IsConditional, bool IsEvent = false);

    private sealed class Found
    {
        public List<Equation> Equations { get; } = [];

        public List<Equation> Reinits { get; } = [];

        public List<Requirement> Requirements { get; } = [];
    }
}

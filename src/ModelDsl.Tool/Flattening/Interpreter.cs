using ModelDsl.Tool.Symbolic;
using ModelDsl.Tool.Syntax;

namespace ModelDsl.Tool.Flattening;

/// <summary>
/// Runs statements on expressions in place of numbers. Loops are unrolled. A branch on a variable runs both sides, and each
/// variable then holds a choice between its two values.
/// </summary>
internal sealed class Interpreter(Evaluator evaluator)
{
    private const int MaxUncertainRounds = 200;

    private State state = new([], Expr.Truth(false), Expr.Truth(false));

    /// <summary>The present value of each variable that the running algorithm has assigned.</summary>
    public OrderedDictionary<Variable, Expr> Assigned => state.Assigned;

    /// <summary>Runs an algorithm that has variables of its own.</summary>
    public T Apart<T>(Func<T> run)
    {
        var outer = state;
        state = new([], Expr.Truth(false), Expr.Truth(false)) { Reached = outer.Reached & !outer.Stopped };
        try
        {
            return run();
        }
        finally
        {
            state = outer;
        }
    }

    /// <summary>Evaluates what is reached only under a condition, so that its assertions count only then.</summary>
    public T Under<T>(Expr condition, Func<T> evaluate)
    {
        var outer = state;
        state = state with { Reached = state.Reached & condition };
        var result = evaluate();
        state = outer;
        return result;
    }

    public void Run(Clause[] clauses, Scope scope)
    {
        foreach (var clause in clauses)
            if (state.Stopped != Expr.Truth(true))
                Limits.Descend(clause.At, () => Run(clause, scope));
    }

    public void Assign(Expression receiver, Value value, Scope scope)
    {
        foreach (var (target, given) in Value.Pairs(Targets(evaluator.Locate(receiver, scope)), value).ToArray())
        {
            if (target is not Leaf leaf || leaf.Home == Home.Class)
                throw new ImportException(receiver.At, "Only a variable can be assigned, and its index must not depend on a variable.");
            if (((Scalar)given).Content == Expr.Unassigned)
                continue;
            Evaluator.CheckSort(leaf.Variable, given.Expr);
            if (!state.Before.ContainsKey(leaf.Variable))
                state.Before[leaf.Variable] = leaf.Home == Home.Call ? ((Scalar)evaluator.Read(leaf)).Content : leaf.Variable;
            Assigned[leaf.Variable] = Expr.If(state.Stopped, state.ValueOf(leaf.Variable), given.Expr);
        }
    }

    private Value Targets(Value found) =>
        found.Map(element =>
            element is Instance instance ? evaluator.Fields(instance, Targets) : (element as RecordValue)?.Each(Targets) ?? element
        );

    private void Run(Clause clause, Scope scope)
    {
        switch (clause)
        {
            case Assignment { Left: Receivers receivers, Right: Call call }:
                foreach (var (receiver, result) in Outputs(evaluator, receivers, call, scope))
                    Assign(receiver, result, scope);
                break;
            case Assignment assignment:
                Assign(assignment.Left, evaluator.Evaluate(assignment.Right, scope), scope);
                break;
            case IfClause choice:
                Choose(choice, 0, scope);
                break;
            case ForClause loop:
                Loop(() =>
                {
                    foreach (var round in evaluator.Rounds(loop.Iterators, scope))
                        Run(loop.Body, round);
                });
                break;
            case WhileClause loop:
                Loop(() => Repeat(loop, scope, uncertainRounds: 0));
                break;
            case Exit exit:
                state = exit.IsReturn ? state with { Returned = state.Returned | !state.Broken } : state with { Broken = Expr.Truth(true) };
                break;
            case Bare { Expression: Call call } when Assertions.IsOne(call):
                Assert(call, scope);
                break;
            case Bare { Expression: Call call }:
                evaluator.Functions.Check(call, scope);
                break;
            case WhenClause:
                throw ImportException.Unsupported(clause.At, "A `when` among other statements");
            default:
                throw new ImportException(clause.At, "An algorithm has assignments, which are written with :=.");
        }
    }

    /// <summary>Pairs the receivers in <c>(a, , c) = f(x)</c> with the function's results.</summary>
    public static (Expression Receiver, Value Result)[] Outputs(Evaluator evaluator, Receivers receivers, Call call, Scope scope)
    {
        var results = evaluator.Functions.Results(call, scope);
        if (receivers.Items.Length > results.Length)
            throw new ImportException(call.At, $"{call.Function} has only {results.Length} outputs.");
        return [.. receivers.Items.Zip(results).Where(pair => pair.First is not null).Select(pair => (pair.First!, pair.Second))];
    }

    private void Assert(Call call, Scope scope)
    {
        var (condition, message, isError) = Assertions.Read(evaluator, call, scope);
        var holds = condition | !state.Reached | state.Stopped;
        if (isError && holds.Literal() is { Value: 0 })
            throw new ImportException(call.At, $"An assertion fails: {message}");
        if (holds.Literal() is null)
            evaluator.Model.NoteUnchecked(call.At, message);
    }

    private void Loop(Action rounds)
    {
        // A break in this loop ends it alone, but one that an outer loop may have taken still counts.
        var outer = state.Broken;
        rounds();
        state = state with { Broken = outer };
    }

    private void Repeat(WhileClause loop, Scope scope, int uncertainRounds)
    {
        while (state.Stopped != Expr.Truth(true))
        {
            var condition = evaluator.Evaluate(loop.Condition, scope).Condition;
            condition = condition.Freeze() ?? condition;
            if (condition == Expr.Truth(false))
                return;
            if (!(condition & !state.Stopped).IsLiteral && ++uncertainRounds > MaxUncertainRounds)
                throw new ImportException(
                    loop.At,
                    $"A `while` that a variable ends needs a counter that ends it within {MaxUncertainRounds} rounds. Or write the equation it solves."
                );
            if (!condition.IsLiteral)
            {
                Branch(
                    condition,
                    () =>
                    {
                        Run(loop.Body, scope);
                        Repeat(loop, scope, uncertainRounds);
                    },
                    () => { }
                );
                return;
            }
            Run(loop.Body, scope);
        }
    }

    private void Choose(IfClause choice, int branch, Scope scope)
    {
        if (branch == choice.Branches.Length)
        {
            Run(choice.Else, scope);
            return;
        }
        var (condition, body) = choice.Branches[branch];
        Branch(
            evaluator.Evaluate(condition, scope).Condition,
            () => Run(body, scope),
            () => Limits.Descend(choice.At, () => Choose(choice, branch + 1, scope))
        );
    }

    private void Branch(Expr condition, Action then, Action otherwise)
    {
        if (condition.IsLiteral)
        {
            (condition.Value != 0 ? then : otherwise)();
            return;
        }
        var before = state;
        Limits.Spend(2 * Assigned.Count);
        state = before with { Assigned = new(before.Assigned), Reached = before.Reached & condition };
        then();
        var first = state;
        state = before with { Reached = before.Reached & !condition };
        otherwise();
        foreach (var variable in first.Assigned.Keys.Union(Assigned.Keys).ToArray())
            Assigned[variable] = Expr.If(condition, first.ValueOf(variable), state.ValueOf(variable));
        state = state with
        {
            Returned = Expr.If(condition, first.Returned, state.Returned),
            Broken = Expr.If(condition, first.Broken, state.Broken),
            Reached = before.Reached,
        };
    }

    private sealed record State(OrderedDictionary<Variable, Expr> Assigned, Expr Returned, Expr Broken)
    {
        /// <summary>What each assigned variable held when the algorithm began. All branches share it.</summary>
        public Dictionary<Variable, Expr> Before { get; } = [];

        /// <summary>The conditions of the branches around.</summary>
        public Expr Reached { get; init; } = Expr.Truth(true);

        public Expr Stopped => Returned | Broken;

        public Expr ValueOf(Variable variable) => Assigned.GetValueOrDefault(variable) ?? Before[variable];
    }
}

using ModelDsl.Tool.Symbolic;
using ModelDsl.Tool.Syntax;

namespace ModelDsl.Tool.Flattening;

/// <summary>
/// Runs statements on expressions in place of numbers. Loops are unrolled. A branch on a variable runs both sides, and each variable
/// then holds a choice between its two values. A path that breaks or returns is set aside, and joins the others where it lands.
/// </summary>
internal sealed class Interpreter(Evaluator evaluator)
{
    private const int MaxUncertainRounds = 200;

    private Frame frame = new(Expr.Truth(true));

    /// <summary>The present value of each variable that the running algorithm has assigned.</summary>
    public OrderedDictionary<Variable, Expr> Assigned => frame.Path.Assigned;

    private bool HasLeft => frame.Path.Reached == Expr.Truth(false);

    /// <summary>Pairs the receivers in <c>(a, , c) = f(x)</c> with the function's results.</summary>
    public (Expression Receiver, Value Result)[] Outputs(Receivers receivers, Call call, Scope scope)
    {
        var results = evaluator.Functions.Results(call, scope);
        if (receivers.Items.Length > results.Length)
            throw new ImportException(call.At, $"{call.Function} has only {results.Length} outputs.");
        return [.. receivers.Items.Zip(results).Where(pair => pair.First is not null).Select(pair => (pair.First!, pair.Second))];
    }

    /// <summary>Runs an algorithm that has variables of its own.</summary>
    public T Apart<T>(Func<T> run) => In(new(frame.Called & frame.Path.Reached), run);

    /// <summary>Evaluates what is reached only under a condition, so that its assertions count only then.</summary>
    public T Under<T>(Expr condition, Func<T> evaluate) => In(frame with { Called = frame.Called & condition }, evaluate);

    public void RunSection(Clause[] clauses, Scope scope)
    {
        Run(clauses, scope);
        Land(frame.Returns);
        frame.Returns.Clear();
        frame.Path = frame.Path with { Reached = Expr.Truth(true) };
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
            if (!frame.Before.ContainsKey(leaf.Variable))
                frame.Before[leaf.Variable] = leaf.Home == Home.Call ? ((Scalar)evaluator.Read(leaf)).Content : leaf.Variable;
            Assigned[leaf.Variable] = given.Expr;
        }
    }

    private T In<T>(Frame inner, Func<T> run)
    {
        var outer = frame;
        frame = inner;
        try
        {
            return run();
        }
        finally
        {
            frame = outer;
        }
    }

    private Value Targets(Value found) =>
        found.Map(element =>
            element is Instance instance ? evaluator.Fields(instance, Targets) : (element as RecordValue)?.Each(Targets) ?? element
        );

    private void Run(Clause[] clauses, Scope scope)
    {
        foreach (var clause in clauses.TakeWhile(_ => !HasLeft))
            Limits.Descend(clause.At, () => Run(clause, scope));
    }

    private void Run(Clause clause, Scope scope)
    {
        switch (clause)
        {
            case Assignment { Left: Receivers receivers, Right: Call call }:
                foreach (var (receiver, result) in Outputs(receivers, call, scope))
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
                    foreach (var round in evaluator.Rounds(loop.Iterators, scope).TakeWhile(_ => !HasLeft))
                        Run(loop.Body, round);
                });
                break;
            case WhileClause loop:
                Loop(() => Repeat(loop, scope));
                break;
            case Exit exit:
                Leave(exit.IsReturn ? frame.Returns : frame.Breaks ?? throw new ImportException(exit.At, "This `break` is in no loop."));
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

    private void Assert(Call call, Scope scope)
    {
        var (condition, message, isError) = Assertions.Read(evaluator, call, scope);
        var holds = (condition | !frame.Path.Reached | !frame.Called).Literal();
        if (isError && holds is { Value: 0 })
            throw new ImportException(call.At, $"An assertion fails: {message}");
        if (holds is null)
            evaluator.Model.NoteUnchecked(call.At, message);
    }

    private void Leave(List<Path> waiting)
    {
        waiting.Add(frame.Path);
        frame.Path = new([], Expr.Truth(false));
    }

    /// <summary>Joins the paths that were set aside with the present one.</summary>
    private void Land(List<Path> waiting)
    {
        foreach (var path in Enumerable.Reverse(waiting))
            frame.Path = Joined(path.Reached, path, frame.Path);
    }

    private void Loop(Action rounds)
    {
        var (outer, reached, returns) = (frame.Breaks, frame.Path.Reached, frame.Returns.Count);
        frame.Breaks = [];
        rounds();
        Land(frame.Breaks);
        frame.Breaks = outer;
        if (frame.Returns.Count == returns)
            frame.Path = frame.Path with { Reached = reached };
    }

    private void Repeat(WhileClause loop, Scope scope)
    {
        while (!HasLeft)
        {
            if (frame.Breaks!.Count + frame.Returns.Count > MaxUncertainRounds)
                throw new ImportException(
                    loop.At,
                    $"A `while` that a variable ends also needs a counter that ends it within {MaxUncertainRounds} rounds."
                );
            var condition = evaluator.Evaluate(loop.Condition, scope).Condition;
            Branch(condition.Freeze() ?? condition, () => { }, () => Leave(frame.Breaks));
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
        var holds = evaluator.Evaluate(condition, scope).Condition;

        // An iteration on parameters is run here and now, so its branches are decided as its end is.
        Branch(
            frame.Breaks is not null && body.Any(clause => clause is Exit) ? holds.Freeze() ?? holds : holds,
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
        var before = frame.Path;
        Limits.Spend(Assigned.Count);
        frame.Path = new(new(before.Assigned), before.Reached & condition);
        then();
        var first = frame.Path;
        frame.Path = before with { Reached = before.Reached & !condition };
        otherwise();
        bool noneLeft = first.Reached == (before.Reached & condition) && frame.Path.Reached == (before.Reached & !condition);
        frame.Path = Joined(condition, first, frame.Path);
        if (noneLeft)
            frame.Path = frame.Path with { Reached = before.Reached };
    }

    private Path Joined(Expr isFirst, Path first, Path second)
    {
        if (first.Reached == Expr.Truth(false) || second.Reached == Expr.Truth(false))
            return first.Reached == Expr.Truth(false) ? second : first;
        Expr On(Path path, Variable variable) => path.Assigned.GetValueOrDefault(variable) ?? frame.Before[variable];
        Limits.Spend(first.Assigned.Count + second.Assigned.Count);
        foreach (var variable in first.Assigned.Keys.Union(second.Assigned.Keys).ToArray())
            second.Assigned[variable] = Expr.If(isFirst, On(first, variable), On(second, variable));
        return second with { Reached = first.Reached | second.Reached };
    }

    /// <param name="Reached">The condition under which the algorithm goes this way.</param>
    private sealed record Path(OrderedDictionary<Variable, Expr> Assigned, Expr Reached);

    /// <param name="Called">The condition under which the algorithm runs at all.</param>
    private sealed record Frame(Expr Called)
    {
        public Path Path { get; set; } = new([], Expr.Truth(true));

        /// <summary>What each assigned variable held when the algorithm began.</summary>
        public Dictionary<Variable, Expr> Before { get; } = [];

        public List<Path> Returns { get; } = [];

        /// <summary>Of the innermost loop.</summary>
        public List<Path>? Breaks { get; set; }
    }
}

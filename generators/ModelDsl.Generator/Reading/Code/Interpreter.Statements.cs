using System.Runtime.CompilerServices;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.Operations;
using ModelDsl.Generator.Diagnostics;
using ModelDsl.Generator.Expressions;

namespace ModelDsl.Generator.Reading.Code;

internal sealed partial class Interpreter
{
    // A loop whose end is decided at run time is read up to its compile-time bound, which must come within this many rounds.
    private const int MaxUndecidedRounds = 10_000;
    private const int MaxRounds = 1_000_000;

    private readonly HashSet<ILoopOperation> unbounded = [];

    private Value Execute(IOperation? statement)
    {
        context.Steps.Spend();
        RuntimeHelpers.EnsureSufficientExecutionStack();
        switch (statement)
        {
            case IExpressionStatementOperation expression:
                Evaluate(expression.Operation);
                break;
            case IBlockOperation block:
                Execute(block.Operations);
                break;
            case IReturnOperation { Kind: OperationKind.Return } exit:
                Return(exit.ReturnedValue is { } result ? Evaluate(result) : Value.None);
                break;
            case IVariableDeclarationGroupOperation group:
                Declare(group);
                break;
            case IConditionalOperation test:
                If(test);
                break;
            case IForLoopOperation loop:
                For(loop);
                break;
            case IForEachLoopOperation { IsAsynchronous: false } loop:
                ForEach(loop);
                break;
            case IWhileLoopOperation loop:
                While(loop);
                break;
            case ISwitchOperation choice:
                Switch(choice);
                break;
            case IBranchOperation { BranchKind: BranchKind.Break }:
                frame.Broken.Set(Value.True);
                break;
            case IBranchOperation { BranchKind: BranchKind.Continue }:
                frame.Continued.Set(Value.True);
                break;
            case IThrowOperation:
                Return(Throw(statement, frame.ResultType));
                break;
            case IEmptyOperation or ILocalFunctionOperation or null:
                break;
            default:
                context.Unsupported(statement);
                break;
        }

        return Value.None;
    }

    private Value Execute(IEnumerable<IOperation> statements)
    {
        int depth = branches.Depth;
        foreach (var statement in statements)
        {
            if (!GoesOn())
                break;
            Execute(statement);
        }

        branches.JoinTo(depth);
        return Value.None;
    }

    // After a conditional return, break or continue, what follows is read in a branch where it was not taken.
    private bool GoesOn()
    {
        int left = arithmetic.Or(arithmetic.Or(frame.Returned.Content.Node, frame.Broken.Content.Node), frame.Continued.Content.Node);
        if (left is Graph.True or Graph.False)
            return left == Graph.False;
        branches.Open(arithmetic.Not(left));
        foreach (var exit in new[] { frame.Returned, frame.Broken, frame.Continued })
            exit.Set(Value.False);
        frame.Result.Set(Value.None);
        return true;
    }

    private void Return(Value result)
    {
        frame.Result.Set(result);
        frame.Returned.Set(Value.True);
    }

    private void If(IConditionalOperation test) =>
        branches.Fork(Evaluate(test.Condition).Node, () => Execute(test.WhenTrue), () => Execute(test.WhenFalse));

    private void Declare(IVariableDeclarationGroupOperation group)
    {
        foreach (var declarator in group.Declarations.SelectMany(declaration => declaration.Declarators))
        {
            var local = declarator.Symbol;
            var initial = declarator.GetVariableInitializer()?.Value;
            if (initial is not null && local.IsRef)
                frame.Variables[local] = PlaceOf(initial);
            else if (initial is not null)
                Bind(local, Evaluate(initial));
            else
                Bind(local, Unassigned(local.Type));
        }
    }

    private Place Bind(ISymbol variable, Value value)
    {
        graph.Label(value.Node, variable.Name);
        return frame.Variables[variable] = branches.NewCell(value);
    }

    private void For(IForLoopOperation loop)
    {
        Execute(loop.Before);
        Loop(loop, round =>
        {
            if (round > 0)
                Execute(loop.AtLoopBottom);
            return loop.Condition is null ? Graph.True : Evaluate(loop.Condition).Node;
        });
    }

    private void While(IWhileLoopOperation loop) =>
        Loop(loop, round => round == 0 && !loop.ConditionIsTop ? Graph.True : Evaluate(loop.Condition!).Node);

    private void ForEach(IForEachLoopOperation loop)
    {
        // The compiler converts an array to the untyped IEnumerable, which loses nothing here.
        var collection = Evaluate(loop.Collection);
        var elementType = (
            loop.Collection is IConversionOperation { IsImplicit: true } conversion ? conversion.Operand : loop.Collection
        ).Type.ElementType();
        if (collection.IsInvalid)
            Over([collection]);
        else
            branches.Across(collection, items => Over(Enumerate(items, loop.Collection)));

        Value Over(IEnumerable<Value> items)
        {
            using var item = items.GetEnumerator();
            Loop(loop, _ =>
            {
                if (!item.MoveNext())
                    return Graph.False;
                if (loop.LoopControlVariable is not IVariableDeclaratorOperation { Symbol: var local })
                    Targets(loop.LoopControlVariable)(item.Current);
                else if (local.IsRef)
                    Bind(local, context.Unsupported(loop.LoopControlVariable, "foreach by reference", "Use a for loop"));
                else
                    Bind(
                        local,
                        local.Type.IsNumber() && elementType.IsNumber()
                            ? operators.Convert(item.Current, elementType!, local.Type, loop.Collection)
                            : item.Current
                    );
                return Graph.True;
            });
            return Value.None;
        }
    }

    /// <summary>Runs rounds while <paramref name="begin"/>, which prepares one, gives a condition that may hold.</summary>
    private void Loop(ILoopOperation loop, Func<int, int> begin)
    {
        var outer = (frame.Broken, frame.Continued);
        frame.Broken = branches.NewCell(Value.False);
        frame.Continued = branches.NewCell(Value.False);
        int depth = branches.Depth,
            undecided = 0;
        for (int round = 0; GoesOn() && begin(round) is var condition && condition != Graph.False; round++)
        {
            if (condition != Graph.True)
                branches.Open(condition);
            if (branches.Depth > depth)
                undecided++;
            if (undecided > MaxUndecidedRounds || round == MaxRounds)
            {
                if (undecided == 0 && loop is not IWhileLoopOperation and not IForLoopOperation { Condition: null })
                    throw new SizeLimitException($"{MaxRounds:N0} rounds of a loop");
                context.Reporter.Report(Faults.UnboundedLoop, loop.Syntax.GetFirstToken().GetLocation());
                if (!context.Reporter.IsMuted)
                    unbounded.Add(loop);
                break;
            }

            Execute(loop.Body);
            frame.Continued.Set(Value.False);
            if (
                condition == Graph.Invalid
                || frame.Broken.Content.IsInvalid
                || frame.Returned.Content.IsInvalid
                || unbounded.Contains(loop)
            )
                break;
        }

        branches.JoinTo(depth);
        (frame.Broken, frame.Continued) = outer;
    }
}

using System.Collections.Immutable;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using Microsoft.CodeAnalysis.Operations;
using ModelDsl.Generator.Diagnostics;
using ModelDsl.Generator.Expressions;

namespace ModelDsl.Generator.Reading.Code;

internal sealed partial class Interpreter
{
    private readonly Dictionary<IPropertySymbol, (bool IsAutomatic, bool HasSource)> kinds = new(Symbols.Comparer);
    private readonly Dictionary<(IOperation Body, Value? Self, string Arguments), Value> results = [];
    private readonly HashSet<(IOperation Body, Value? Self, IOperation? Callback, string Types)> running = [];

    /// <summary>The name of the equation that is being read, for messages.</summary>
    private string Equation { get; set; } = "";

    /// <summary>The value of an annotated property or method, or its elements if it is an array.</summary>
    public int[] Read(Stored owner, ISymbol member, int? index, string name)
    {
        Equation = name;
        var method = member as IMethodSymbol ?? ((IPropertySymbol)member).GetMethod!;
        if (context.Sources.Code(Definition(method)) is not { } body)
        {
            context.Reporter.Report(Faults.NoSource, context.Sources.LocationOf(member), member.Short());
            return [Graph.Invalid];
        }

        int failures = context.Reporter.Failures;
        var value = Inline(
            method,
            branches.NewCell(owner),
            index is null ? [] : [branches.NewCell(operators.Number(index.Value))],
            null,
            body
        );
        int[] nodes = method.ReturnType.IsDouble() ? [value.Node] : Contents(value, body);
        if (nodes.Contains(Graph.Invalid) && context.Reporter.Failures == failures && !context.Reporter.HasErrors)
            context.Unsupported(body);
        return nodes;
    }

    private static IMethodSymbol Definition(IMethodSymbol method) => (method.PartialImplementationPart ?? method).OriginalDefinition;

    private Value Invoke(IInvocationOperation invocation)
    {
        var method = frame.Types.CloseMember(invocation.TargetMethod, invocation.ConstrainedToType);
        if (method.ReturnsVoid && (IsOnlyACheck(method) || method.IsOmittedIn(invocation.Syntax.SyntaxTree)))
            return Value.None;
        var receiver = method.MethodKind == MethodKind.LocalFunction ? null : Receiver(invocation.Instance);
        var arguments = Arguments(invocation.Arguments);
        return method.MethodKind switch
        {
            MethodKind.DelegateInvoke => Apply(receiver!.Get(), arguments, invocation),
            MethodKind.LocalFunction => Inline(method, frame.Self, arguments, frame, invocation),
            _ => Dispatch(receiver, method, invocation.Instance?.Syntax is not BaseExpressionSyntax, invocation, (self, target) =>
                Call(target, self, arguments, invocation)
            ),
        };
    }

    // Debug.Assert and ArgumentOutOfRangeException.ThrowIfNegative change no value.
    private bool IsOnlyACheck(IMethodSymbol method) =>
        !context.Sources.HasSource(method)
        && (method.Name.StartsWith("ThrowIf", StringComparison.Ordinal) || method.ContainingType.IsNamed("System.Diagnostics", "Debug"));

    private Place[] Arguments(ImmutableArray<IArgumentOperation> arguments)
    {
        var places = new Place[arguments.Length];
        foreach (var argument in arguments)
            places[argument.Parameter!.Ordinal] =
                argument.Parameter.RefKind == RefKind.None ? branches.NewCell(Evaluate(argument.Value)) : PlaceOf(argument.Value);
        return places;
    }

    /// <summary>Uses a member of each object that the receiver may be, as that object's class overrides it.</summary>
    private Value Dispatch<TMember>(Place? receiver, TMember member, bool isVirtual, IOperation at, Func<Place?, TMember, Value> use)
        where TMember : ISymbol
    {
        if (receiver is null)
            return use(null, member);
        var value = receiver.Get();
        return branches.Across(value, owner =>
        {
            var self =
                owner is Reference { Type.IsValueType: true } box ? box.State
                : owner == value ? receiver
                : Fixed(owner, at);
            var type =
                !isVirtual || !member.IsOverridable()
                    ? null
                    : owner switch
                    {
                        Stored stored => Instance.ExactType(stored, member, at),
                        Reference reference => reference.Type,
                        Fields fields => fields.Type,
                        _ => null,
                    };
            return use(self, type is null ? member : (TMember)type.Dispatch(member));
        });
    }

    private Value NewDelegate(IOperation target)
    {
        if (target is IAnonymousFunctionOperation lambda)
            return new Function(lambda.Symbol, null, frame.Capture());
        if (target is not IMethodReferenceOperation reference)
            return Evaluate(target);
        var method = frame.Types.CloseMember(reference.Method, reference.ConstrainedToType);
        if (method.MethodKind == MethodKind.LocalFunction)
            return new Function(method, null, frame.Capture());
        if (method.IsStatic && reference.Instance is not null)
            return context.Unsupported(target, "an extension method as a delegate", "Call it in a lambda");
        var receiver = reference.Instance is null ? null : branches.NewCell(Evaluate(reference.Instance));
        return Dispatch(receiver, method, reference.Instance?.Syntax is not BaseExpressionSyntax, target, (self, actual) =>
            new Function(actual, self?.Get(), null)
        );
    }

    private Value Apply(Value callee, Place[] arguments, IOperation at) => branches.Across(callee, value => value switch
            {
                Function { Closure: { } closure } function => Inline(function.Method, closure.Self, arguments, closure, at),
                Function function => Call(
                    function.Method,
                    function.Receiver is { } receiver ? branches.NewCell(receiver) : null,
                    arguments,
                    at
                ),
                Stored stored => context.Fail(Faults.NoSource, at, stored.Name),
                _ => context.Unsupported(at),
            });

    private Value Call(IMethodSymbol method, Place? self, IEnumerable<Value> arguments, IOperation at) =>
        Call(method, self, arguments.Select(branches.NewCell).ToArray<Place>(), at);

    private Value Call(IMethodSymbol method, Place? self, Place[] arguments, IOperation at)
    {
        if (context.Sources.Code(Definition(method)) is not null)
            return Inline(method, self, arguments, null, at);
        Value[] values = [.. arguments.Select(argument => argument.Get())];
        if (method is { Name: "CreateChecked", TypeArguments: [var from] } && from.IsNumber() && method.ReturnType.IsDouble())
            return operators.Convert(values[0], from, method.ReturnType, at);
        if (MathFunctions.Declares(method) && math.Call(method, [.. values.Select(value => value.Node)]) is { } result)
            return result is Scalar ? context.Made(result.Node, at) : result;
        if (
            method.ContainingType.IsNamed("ModelDsl", "Smooth")
            || (method.ContainingType.IsFunctionObject() && method.Name is "At" or "Invoke")
        )
            return Supplied(method, self?.Get(), values, at);
        if (Library(method, self is null ? values : [self.Get(), .. values], at) is { } known)
            return known;

        foreach (var parameter in method.Parameters.Where(parameter => parameter.RefKind is RefKind.Out or RefKind.Ref))
            arguments[parameter.Ordinal].Set(Value.Invalid);
        return MathFunctions.Declares(method) || method.ContainingType.IsNamed("System", "MathF")
            ? context.Unsupported(at, $"'{method.Short()}'", "Use a function of double that docs/language.md lists")
            : WithoutSource(method, at);
    }

    private Scalar WithoutSource(IMethodSymbol method, IOperation at) =>
        method.IsAbstract && context.Sources.HasSource(method.ContainingType)
            ? context.UnknownClass(method.AssociatedSymbol ?? method, at)
            : context.Fail(Faults.NoSource, at, (method.AssociatedSymbol ?? method).Short());

    // A function that supplies its own derivatives.
    private Scalar Supplied(IMethodSymbol method, Value? owner, Value[] arguments, IOperation at)
    {
        if (owner is not (null or Stored))
            return context.Unsupported(at, $"a {method.ContainingType.Name} that is made in an equation", "Keep it in a readonly field");
        int[] nodes =
        [
            .. arguments.SelectMany(
                (argument, position) => method.Parameters[position].Type.IsDouble() ? [argument.Node] : Contents(argument, at)
            ),
        ];
        if (nodes.Length is 0 or > 1000)
            return context.Unsupported(at, $"a call with {nodes.Length} arguments", "Give it from 1 to 1000");
        return context.Made(arithmetic.Call(new(Instance.Function(method, owner as Stored)), nodes), at);
    }

    private Value Inline(IMethodSymbol method, Place? self, Place[] arguments, Frame? closure, IOperation at)
    {
        var types = (closure?.Types ?? TypeArguments.None).With(method);
        method = Definition(method);
        if (context.Sources.Code(method) is not { } body)
            return WithoutSource(method, at);
        if (method.IsAsync || method.IsIterator)
            return context.Unsupported(
                at,
                $"the {(method.IsAsync ? "async method" : "iterator")} '{method.Name}'",
                "Return a number or an array"
            );

        // The model cannot change, so a helper gives the same numbers for the same numbers. Without this, helpers that share helpers
        // take exponential time.
        var owner = self?.Get();
        bool isPure =
            closure is null
            && owner is null or Stored
            && !context.Reporter.IsMuted
            && method.Parameters.All(parameter => parameter.RefKind == RefKind.None)
            && arguments.All(argument => argument.Get() is Scalar);
        var key = (body, owner, isPure ? types.Key + string.Join(",", arguments.Select(argument => argument.Get().Node)) : "");
        if (isPure && results.TryGetValue(key, out var known))
            return known;

        // A helper may be entered again for another part, or with another delegate, as in a sum of sums.
        var callback = arguments
            .Select(argument => (argument as Cell)?.Content)
            .OfType<Function>()
            .Select(function => context.Sources.Code(Definition(function.Method)))
            .FirstOrDefault();
        var call = (body, owner as Stored, callback, types.Key);
        if (!running.Add(call))
            return context.Fail(Faults.Recursion, at, (method.AssociatedSymbol ?? method).Name);

        var caller = frame;
        frame = new(branches, self, closure) { ResultType = types.Close(method.ReturnType), Types = types };
        for (int position = 0; position < arguments.Length; position++)
            frame.Variables[method.Parameters[position]] = arguments[position];
        if (method.AssociatedSymbol is IPropertySymbol indexer)
            foreach (var index in indexer.Parameters)
                frame.Variables[index] = arguments[index.Ordinal];
        if (method.ContainingType.ExtensionParameter is { } extended && self is not null)
            frame.Variables[extended] = self;
        Execute(body);
        var result =
            frame.Result.Content == Value.None && !method.ReturnsVoid && context.Reporter.HasErrors ? Value.Invalid : frame.Result.Content;
        frame = caller;
        running.Remove(call);
        if (isPure && (result is Scalar || (result is Fields fields && fields.Values.Values.All(field => field is Scalar))))
            results[key] = result;
        return result;
    }
}

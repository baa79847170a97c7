using System.Globalization;
using System.Runtime.CompilerServices;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using Microsoft.CodeAnalysis.Operations;
using ModelDsl.Generator.Expressions;
using ModelDsl.Generator.Reading.Members;

namespace ModelDsl.Generator.Reading.Code;

/// <summary>
/// Runs a model's code at compile time, with graph nodes in place of the numbers that are known only at run time.
/// Loops unroll and helpers inline by being run. What no case here allows is an error at that expression.
/// </summary>
internal sealed partial class Interpreter
{
    // An initializer that takes longer than this is left to run time.
    private const int MaxTrialSteps = 500_000;

    private readonly ReadingContext context;
    private readonly Graph graph;
    private readonly Arithmetic arithmetic;
    private readonly Branches branches;
    private readonly Operators operators;
    private readonly MathFunctions math;
    private readonly HashSet<IOperation> tried = [];
    private Frame frame;
    private int trialSteps;

    public Interpreter(ReadingContext context)
    {
        this.context = context;
        graph = context.Graph;
        arithmetic = context.Arithmetic;
        branches = new(arithmetic, context.Steps);
        operators = new(context);
        math = new(arithmetic);
        frame = new(branches, null, null);
        Instance = new(context, InitialValue);
    }

    public InstanceReader Instance { get; }

    /// <summary>
    /// What a member's declaration or constructor sets it to. What cannot be evaluated at compile time is invalid, and is not reported.
    /// </summary>
    public Value InitialValue(ISymbol member)
    {
        bool wasMuted = context.Reporter.IsMuted;
        var caller = frame;
        if (!wasMuted)
            trialSteps = 0;
        context.Reporter.IsMuted = true;
        frame = new(branches, null, null) { Types = TypeArguments.None.With(member) };
        Value value = Value.Invalid;
        if (
            (context.Sources.Assignments(member).FirstOrDefault() ?? (member is IParameterSymbol ? null : context.Sources.Code(member)))
                is { } code
            && tried.Add(code)
        )
        {
            value = Evaluate(code);
            tried.Remove(code);
        }

        context.Reporter.IsMuted = wasMuted;
        frame = caller;
        return value;
    }

    private Value Evaluate(IOperation operation)
    {
        context.Steps.Spend();
        if (context.Reporter.IsMuted && ++trialSteps > MaxTrialSteps)
            return Value.Invalid;
        if (operation.ConstantValue is { HasValue: true } constant)
            return Constant(constant.Value, operation);
        RuntimeHelpers.EnsureSufficientExecutionStack();
        return operation switch
        {
            ILocalReferenceOperation local => Read(local.Local, operation),
            IParameterReferenceOperation parameter => Read(parameter.Parameter, operation),
            IBinaryOperation binary => Binary(binary),
            IConversionOperation conversion => Convert(conversion),
            IFieldReferenceOperation
            or IPropertyReferenceOperation
            or IArrayElementReferenceOperation
            or IImplicitIndexerReferenceOperation
            or IInstanceReferenceOperation => PlaceOf(operation).Get(),
            IInvocationOperation invocation => Invoke(invocation),
            IUnaryOperation { ConstrainedToType: { } open } unary when frame.Types.Close(open) is var type && type.IsNumber() =>
                operators.Unary(unary.OperatorKind, type, Evaluate(unary.Operand), unary),
            IUnaryOperation { OperatorMethod: { } method } unary => Call(
                frame.Types.CloseMember(method, unary.ConstrainedToType),
                null,
                [Evaluate(unary.Operand)],
                unary
            ),
            IUnaryOperation unary => operators.Unary(unary.OperatorKind, unary.Type, Evaluate(unary.Operand), unary),
            IConditionalOperation { WhenFalse: { } otherwise } conditional => branches.Fork(
                Evaluate(conditional.Condition).Node,
                () => Evaluate(conditional.WhenTrue),
                () => Evaluate(otherwise)
            ),
            ISimpleAssignmentOperation { IsRef: false } assignment => Assign(
                PlaceOf(assignment.Target),
                Named(Evaluate(assignment.Value), assignment.Target)
            ),
            ICompoundAssignmentOperation compound => Update(
                compound,
                compound.Target,
                compound.OperatorKind,
                compound.OperatorMethod,
                compound.Value
            ).After,
            IIncrementOrDecrementOperation step => Step(step),
            IDeconstructionAssignmentOperation deconstruction => Deconstruct(deconstruction),
            ITupleOperation tuple => Fields.Tuple(tuple.Type ?? context.Compilation.ObjectType, [.. tuple.Elements.Select(Evaluate)]),
            ITupleBinaryOperation comparison => CompareTuples(comparison),
            IIsPatternOperation test => new Scalar(Match(test.Pattern, Evaluate(test.Value))),
            ISwitchExpressionOperation choice => Switch(choice, Evaluate(choice.Value), 0),
            IArrayCreationOperation array => NewArray(array),
            ICollectionExpressionOperation collection => NewCollection(collection),
            IObjectCreationOperation creation => NewObject(creation),
            ITypeParameterObjectCreationOperation creation => NewObject(creation),
            IWithOperation with => With(with),
            IDelegateCreationOperation creation => NewDelegate(creation.Target),
            IDefaultValueOperation => Default(operation.Type),
            IThrowOperation => Throw(operation, operation.Parent?.Type),
            { Syntax: StackAllocArrayCreationExpressionSyntax or ImplicitStackAllocArrayCreationExpressionSyntax } => StackAlloc(operation),
            _ => context.Unsupported(operation),
        };
    }

    private Value Constant(object? constant, IOperation at) =>
        constant switch
        {
            double number => operators.Number(number),
            int number => operators.Number(number),
            bool truth => truth ? Value.True : Value.False,
            float number => operators.Number(number),
            char letter => operators.Number(letter),
            long or uint or short or ushort or byte or sbyte => operators.Whole(
                System.Convert.ToInt64(constant, CultureInfo.InvariantCulture),
                at.Type,
                at
            ),
            null => Value.Null,
            _ => context.Unsupported(at, $"a value of type {at.Type?.Short()}", "Use double, int, bool or an enum"),
        };

    private Value Read(ISymbol variable, IOperation at)
    {
        var value = Variable(variable, at).Get();
        return at.Type.IsInteger() ? branches.Decided(value, frame.Depth) : value;
    }

    // A long sum is a chain of left operands, which is walked without recursion.
    private Value Binary(IBinaryOperation last)
    {
        if (last.LeftOperand is not IBinaryOperation)
            return Continue(last, Evaluate(last.LeftOperand));
        var chain = new Stack<IBinaryOperation>();
        IOperation first = last;
        for (; first is IBinaryOperation { ConstantValue.HasValue: false } link; first = link.LeftOperand)
            chain.Push(link);
        return chain.Aggregate(Evaluate(first), (left, link) => Continue(link, left));
    }

    private Value Continue(IBinaryOperation binary, Value left) =>
        binary switch
        {
            { OperatorMethod: null, OperatorKind: BinaryOperatorKind.ConditionalAnd or BinaryOperatorKind.ConditionalOr } => ShortCircuit(
                binary,
                left.Node
            ),
            { OperatorMethod: null } => operators.Binary(
                binary.OperatorKind,
                binary.LeftOperand.Type,
                left,
                Evaluate(binary.RightOperand),
                binary
            ),
            { ConstrainedToType: { } open, IsLifted: false } when frame.Types.Close(open) is var type && type.IsNumber() =>
                operators.Binary(binary.OperatorKind, type, left, Evaluate(binary.RightOperand), binary),
            { OperatorKind: BinaryOperatorKind.ConditionalAnd or BinaryOperatorKind.ConditionalOr } or { IsLifted: true } =>
                context.Unsupported(binary),
            _ => Call(
                frame.Types.CloseMember(binary.OperatorMethod, binary.ConstrainedToType),
                null,
                [left, Evaluate(binary.RightOperand)],
                binary
            ),
        };

    private Value ShortCircuit(IBinaryOperation binary, int left) =>
        binary.OperatorKind == BinaryOperatorKind.ConditionalAnd
            ? branches.Fork(left, () => Evaluate(binary.RightOperand), () => Value.False)
            : branches.Fork(left, () => Value.True, () => Evaluate(binary.RightOperand));

    private Value Convert(IConversionOperation conversion)
    {
        var from = conversion.Operand.Type;
        var to = conversion.Type;
        var value = Evaluate(conversion.Operand);
        if (from.IsNumber() && to.IsNumber())
            return operators.Convert(value, from!, to!, conversion);
        if (value.IsInvalid || from is null || from.Is(to) || (to.IsSpan() && from.ElementType() is not null))
            return value;
        if (conversion.OperatorMethod is { } method)
            return Call(frame.Types.CloseMember(method, conversion.ConstrainedToType), null, [value], conversion);

        if (conversion.Conversion.IsImplicit && frame.Types.Close(to)?.IsReferenceType == true)
            value = branches.Across(value, Boxed);

        // Numbers widen without changing, so an implicit conversion of a tuple changes nothing either.
        return
            conversion.Conversion.IsImplicit
            && !conversion.Conversion.IsNullable
            && to?.SpecialType != SpecialType.System_Decimal
            && to?.TypeKind != TypeKind.Dynamic
            ? value
            : context.Unsupported(conversion);
    }

    /// <summary>A struct behind an interface is an object, whose changes all references to it see.</summary>
    private Value Boxed(Value value) =>
        value is Fields { Type.IsTupleType: false } fields ? new Reference(fields.Type, branches.NewCell(fields)) : value;

    private Scalar CompareTuples(ITupleBinaryOperation comparison)
    {
        int Equal(Value a, Value b) =>
            (a, b) switch
            {
                (Fields x, Fields y) when x.Type.IsTupleType => x.Values.Aggregate(Graph.True, (all, item) =>
                    arithmetic.And(all, Equal(item.Value, y.Values[item.Key]))
                ),
                _ => AreEqual(a, b, comparison),
            };

        int equal = Equal(Evaluate(comparison.LeftOperand), Evaluate(comparison.RightOperand));
        return new Scalar(comparison.OperatorKind == BinaryOperatorKind.Equals ? equal : arithmetic.Not(equal));
    }

    private int AreEqual(Value a, Value b, IOperation at) =>
        operators
            .Binary(
                BinaryOperatorKind.Equals,
                context.Compilation.GetSpecialType(graph[a.Node].IsMask() ? SpecialType.System_Boolean : SpecialType.System_Double),
                a,
                b,
                at
            )
            .Node;

    // Where the class would throw it has no value, and a kernel gives NaN.
    private Value Throw(IOperation at, ITypeSymbol? type)
    {
        if (branches.Depth == 0)
            return context.Unsupported(at, $"code that always throws, as it does here in '{Equation}'", "Give this case a value");
        return type.IsDouble() ? operators.Number(double.NaN) : Value.None;
    }
}

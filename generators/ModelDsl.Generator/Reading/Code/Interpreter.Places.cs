using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using Microsoft.CodeAnalysis.Operations;
using ModelDsl.Generator.Diagnostics;

namespace ModelDsl.Generator.Reading.Code;

internal sealed partial class Interpreter
{
    /// <summary>Evaluates the receiver and the indices of something that may be assigned.</summary>
    private Place PlaceOf(IOperation operation) =>
        operation switch
        {
            ILocalReferenceOperation { IsDeclaration: true } local => Bind(local.Local, Unassigned(local.Local.Type)),
            ILocalReferenceOperation { Local.IsConst: false } local => Variable(local.Local, operation),
            IParameterReferenceOperation parameter => Variable(parameter.Parameter, operation),
            IInstanceReferenceOperation instance => (
                instance.ReferenceKind == InstanceReferenceKind.ContainingTypeInstance ? frame.Self : frame.Implicit
            ) ?? Fixed(context.Unsupported(operation), operation),
            IFieldReferenceOperation { Field.IsConst: false } field => Storage(
                Receiver(field.Instance),
                frame.Types.CloseMember(field.Field),
                operation
            ),
            IArrayElementReferenceOperation element => Element(
                Evaluate(element.ArrayReference),
                element.Indices,
                element.ArrayReference,
                operation
            ),
            IImplicitIndexerReferenceOperation element => Element(
                Evaluate(element.Instance),
                [element.Argument],
                element.Instance,
                operation
            ),
            IPropertyReferenceOperation property => Property(property),
            IDeclarationExpressionOperation declaration => PlaceOf(declaration.Expression),
            IDiscardOperation => branches.NewCell(Value.None),
            _ => Fixed(Evaluate(operation), operation),
        };

    private Accessor Fixed(Value value, IOperation at) =>
        new(
            () => value,
            _ =>
            {
                if (!value.IsInvalid)
                    context.Unsupported(at);
            }
        );

    private Place Variable(ISymbol variable, IOperation at)
    {
        if (frame.Find(variable) is { } place)
            return place;

        // A parameter of a primary constructor is stored in the object, like a field.
        bool isCaptured = variable is IParameterSymbol { ContainingSymbol: IMethodSymbol { MethodKind: MethodKind.Constructor } };
        if (isCaptured && frame.Self is { } self)
            return Storage(self, Closed((IParameterSymbol)variable), at);

        // Any other variable that no frame holds was declared by code that we could not read. One error for that is enough.
        return branches.NewCell(context.Reporter.HasErrors ? Value.Invalid : context.Unsupported(at));
    }

    private IParameterSymbol Closed(IParameterSymbol parameter) =>
        frame.Types.CloseMember((IMethodSymbol)parameter.ContainingSymbol).Parameters[parameter.Ordinal];

    /// <summary>The target of a member access. A struct is passed as its variable unless C# would copy it.</summary>
    private Place? Receiver(IOperation? instance) =>
        instance switch
        {
            null => null,
            IInstanceReferenceOperation => PlaceOf(instance),
            ILocalReferenceOperation { Local.IsForEach: false }
            or IParameterReferenceOperation { Parameter.RefKind: not RefKind.In }
            or IFieldReferenceOperation { Field.IsReadOnly: false }
            or IArrayElementReferenceOperation
            or IPropertyReferenceOperation { Property.ReturnsByRef: true } when frame.Types.Close(instance.Type)?.IsValueType == true =>
                PlaceOf(instance),
            _ => branches.NewCell(Evaluate(instance)),
        };

    /// <summary>A field, an automatic property or a captured constructor parameter.</summary>
    private Accessor Storage(Place? receiver, ISymbol member, IOperation at)
    {
        Value Load(Value owner) =>
            (owner is Reference reference ? reference.State.Content : owner) switch
            {
                Stored stored => Instance.Member(stored, member, at),
                Fields fields => fields.Values.TryGetValue(Fields.Key(member), out var value) ? value : Default(member.ValueType()),
                _ => context.Unsupported(at),
            };

        Value Store(Value owner, Value value) =>
            owner switch
            {
                Fields fields => Assign(receiver!, fields.With(Fields.Key(member), value)),
                Reference { State: { Content: Fields fields } state } => Assign(state, fields.With(Fields.Key(member), value)),
                _ => context.Fail(Faults.MemberWrite, at, member.Name),
            };

        return new(
            () => receiver is null ? Instance.Member(null, member, at) : branches.Across(receiver.Get(), Load),
            value => branches.Across(receiver?.Get() ?? Value.Null, owner => Store(owner, value))
        );
    }

    private Accessor Property(IPropertyReferenceOperation reference)
    {
        var property = frame.Types.CloseMember(reference.Property, reference.ConstrainedToType);
        if (reference.Instance is { } list && list.Type.ElementType() is not null && !context.Sources.HasSource(property))
        {
            if (property.IsIndexer)
                return Element(Evaluate(list), [reference.Arguments[0].Value], list, reference);
            if (property.Name is "Length" or "Count")
                return Fixed(branches.Across(Evaluate(list), items => Length(items, null, reference)), reference);
        }

        if (property.ContainingType.IsNumber() && NamedNumber(property) is { } number)
            return Fixed(operators.Number(number), reference);

        var receiver = Receiver(reference.Instance);
        var arguments = Arguments(reference.Arguments);
        bool isVirtual = reference.Instance?.Syntax is not BaseExpressionSyntax;
        return new Accessor(
            () => Dispatch(receiver, property, isVirtual, reference, (self, target) => Get(self, target, arguments, reference)),
            value =>
                Dispatch(receiver, property, isVirtual, reference, (self, target) =>
                    target.IsAutomatic() || target.SetMethod is null || self?.Get() is null or Stored
                        ? Assign(Storage(self, target, reference), value)
                        : Inline(target.SetMethod, self, [.. arguments, branches.NewCell(value)], null, reference)
                )
        );
    }

    /// <summary>The constants of generic math, which a number's type implements explicitly.</summary>
    private static double? NamedNumber(IPropertySymbol property) =>
        property.ExplicitInterfaceImplementations.FirstOrDefault()?.Name switch
        {
            "Zero" or "AdditiveIdentity" => 0,
            "One" or "MultiplicativeIdentity" => 1,
            "Pi" when property.Type.IsDouble() => Math.PI,
            "E" when property.Type.IsDouble() => Math.E,
            _ => null,
        };

    private Value Get(Place? self, IPropertySymbol property, Place[] arguments, IOperation at)
    {
        Value value;
        if (IsStored(self, property))
            value = Storage(self, property, at).Get();
        else if (property.GetMethod is { } getter)
            value = Inline(getter, self, arguments, null, at);
        else
            value = context.Unsupported(at);

        if (!property.IsIndexer)
            graph.Label(value.Node, property.Name);
        return value;
    }

    /// <summary>Whether a property is read like a field, and not by running its getter.</summary>
    private bool IsStored(Place? self, IPropertySymbol property)
    {
        if (!kinds.TryGetValue(property, out var kind))
            kinds[property] = kind = (property.IsAutomatic(), context.Sources.HasSource(property));
        if (kind.IsAutomatic)
            return true;
        if (self?.Get() is not Stored owner)
            return false;
        if (owner.IsPart)
            return owner.Members.ContainsKey(property.Root());

        // A property of a readonly object from another assembly is read once, like a readonly field.
        return !kind.HasSource && !property.IsIndexer;
    }

    private static Value Assign(Place place, Value value)
    {
        place.Set(value);
        return value;
    }

    private Value Named(Value value, IOperation target)
    {
        if (target is ILocalReferenceOperation local)
            graph.Label(value.Node, local.Local.Name);
        return value;
    }

    private (Value Before, Value After) Update(
        IOperation at,
        IOperation target,
        BinaryOperatorKind kind,
        IMethodSymbol? method,
        IOperation? operand
    )
    {
        var type = frame.Types.Close(target.Type);
        var place = PlaceOf(target);
        var before = type.IsInteger() ? branches.Decided(place.Get(), frame.Depth) : place.Get();
        var right = operand is null ? operators.Number(1) : Evaluate(operand);
        var after = method switch
        {
            not null when type.IsNumber() && target.Type is ITypeParameterSymbol => operators.Binary(kind, type, before, right, at),
            null when target.Type.IsInteger() && operand?.Type.IsInteger() == false => context.Unsupported(at),
            null => operators.Binary(kind, target.Type, before, right, at),
            { IsStatic: true } => Call(
                frame.Types.CloseMember(method, target.Type as ITypeParameterSymbol),
                null,
                operand is null ? [before] : [before, right],
                at
            ),
            _ => context.Unsupported(at),
        };
        return (before, Assign(place, after));
    }

    private Value Step(IIncrementOrDecrementOperation step)
    {
        var (before, after) = Update(
            step,
            step.Target,
            step.Kind == OperationKind.Increment ? BinaryOperatorKind.Add : BinaryOperatorKind.Subtract,
            step.OperatorMethod,
            null
        );
        return step.IsPostfix ? before : after;
    }

    private Value Deconstruct(IDeconstructionAssignmentOperation deconstruction)
    {
        var assign = Targets(deconstruction.Target);
        var value = Evaluate(deconstruction.Value);
        assign(value);
        return value;
    }

    // The targets are evaluated before the values, and assigned after them.
    private Action<Value> Targets(IOperation target)
    {
        if (target is IDeclarationExpressionOperation declaration)
            return Targets(declaration.Expression);
        if (target is not ITupleOperation tuple)
        {
            var place = PlaceOf(target);
            return value => place.Set(Named(value, target));
        }

        Action<Value>[] parts = [.. tuple.Elements.Select(Targets)];
        return value =>
        {
            var items = Items(value, parts.Length, target);
            for (int position = 0; position < parts.Length; position++)
                parts[position](items[position]);
        };
    }
}

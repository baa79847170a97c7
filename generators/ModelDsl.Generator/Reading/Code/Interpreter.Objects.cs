using System.Collections.Immutable;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using Microsoft.CodeAnalysis.Operations;
using ModelDsl.Generator.Diagnostics;

namespace ModelDsl.Generator.Reading.Code;

internal sealed partial class Interpreter
{
    private Value Default(ITypeSymbol? type) =>
        type switch
        {
            _ when frame.Types.Close(type) is var closed && !closed.Is(type) => Default(closed),
            _ when type.IsNumber() => operators.Number(0),
            _ when type.IsBoolean() => Value.False,
            _ when type.IsSpan() => NewSequence([]),
            INamedTypeSymbol { IsTupleType: true } tuple => Fields.Tuple(tuple, tuple.TupleElements.Select(item => Default(item.Type))),
            { TypeKind: TypeKind.Struct } when context.Sources.HasSource(type) => Blank(type),
            { IsReferenceType: true } => Value.Null,
            _ => Value.Invalid,
        };

    // A struct may be assigned field by field.
    private Value Unassigned(ITypeSymbol type) => Default(type) as Fields ?? Value.None;

    private Fields Blank(ITypeSymbol type) =>
        StoredFields(type.Lineage())
            .Aggregate(new Fields(type, Fields.Empty), (blank, field) => blank.With(Fields.Key(field), Default(field.Type)));

    private static IEnumerable<IFieldSymbol> StoredFields(IEnumerable<ITypeSymbol> types) =>
        types.SelectMany(type => type.GetMembers().OfType<IFieldSymbol>()).Where(field => !field.IsStatic);

    private Value NewObject(IObjectCreationOperation creation)
    {
        if (creation is not { Type: { } type, Constructor: { } constructor })
            return context.Unsupported(creation);
        return type.IsList()
            ? NewList(creation)
            : NewObject(frame.Types.CloseMember(constructor), creation.Arguments, creation.Initializer, creation);
    }

    private Value NewObject(ITypeParameterObjectCreationOperation creation) =>
        (frame.Types.Close(creation.Type) as INamedTypeSymbol)?.InstanceConstructors.FirstOrDefault(other => other.Parameters.IsEmpty)
            is { } constructor
            ? NewObject(constructor, [], creation.Initializer, creation)
            : context.Unsupported(creation);

    private Value NewObject(
        IMethodSymbol constructor,
        ImmutableArray<IArgumentOperation> given,
        IObjectOrCollectionInitializerOperation? initializer,
        IOperation creation
    )
    {
        var type = constructor.ContainingType;
        if (!context.Sources.HasSource(type))
            return context.Unsupported(
                creation,
                $"a new {type.Short()} in an equation",
                "Use an array or a tuple, or keep it in a readonly field"
            );

        var arguments = Arguments(given);
        var self = branches.NewCell(type.IsValueType ? Blank(type) : new Reference(type, branches.NewCell(Blank(type))));
        Construct(constructor, self, arguments, creation);
        return Initialize(self, initializer);
    }

    private Value NewList(IObjectCreationOperation creation)
    {
        var elements = creation.Arguments is [{ Value: var source }] && !source.Type.IsInteger() ? Listed(Evaluate(source), source) : [];
        return elements is null ? Value.Invalid : Initialize(branches.NewCell(NewSequence(elements)), creation.Initializer);
    }

    private void Construct(IMethodSymbol constructor, Place self, Place[] arguments, IOperation at)
    {
        var type = constructor.ContainingType.OriginalDefinition;
        if (type.SpecialType == SpecialType.System_Object || (constructor.IsImplicitlyDeclared && type.IsValueType))
            return;
        if (!context.Sources.HasSource(type) || (constructor.IsImplicitlyDeclared && arguments.Length > 0))
        {
            context.Fail(Faults.NoSource, at, constructor.Short());
            return;
        }

        var types = TypeArguments.None.With(constructor);
        constructor = constructor.OriginalDefinition;
        var body = context.Sources.Code(constructor) as IConstructorBodyOperation;
        if (!running.Add((at, null, null, "")))
        {
            context.Fail(Faults.Recursion, at, type.Name);
            return;
        }

        var caller = frame;
        frame = new(branches, self, null) { Types = types };
        bool isPrimary = constructor.DeclaringSyntaxReferences.Any(reference => reference.GetSyntax() is TypeDeclarationSyntax);
        foreach (var parameter in constructor.Parameters)
        {
            frame.Variables[parameter] = arguments[parameter.Ordinal];
            if (isPrimary)
                Storage(self, parameter, at).Set(arguments[parameter.Ordinal].Get());
        }

        var chained =
            (body?.Initializer is IExpressionStatementOperation statement ? statement.Operation : body?.Initializer)
            as IInvocationOperation;
        if (chained?.TargetMethod.ContainingType.OriginalDefinition.Is(type) != true)
            InitializeFields(constructor, self, at);
        if (chained is not null)
            Construct(types.CloseMember(chained.TargetMethod), self, Arguments(chained.Arguments), chained);
        else if (
            !type.IsValueType
            && type.BaseType?.InstanceConstructors.FirstOrDefault(inherited => inherited.Parameters.IsEmpty) is { } inherited
        )
            ConstructBase(types.CloseMember(inherited), self, at);
        Execute(body?.BlockBody ?? body?.ExpressionBody);
        frame = caller;
        running.Remove((at, null, null, ""));
    }

    // The implicit call has no operation of its own, and must not count as a second entry of the one that led here.
    private void ConstructBase(IMethodSymbol constructor, Place self, IOperation at)
    {
        running.Remove((at, null, null, ""));
        Construct(constructor, self, [], at);
        running.Add((at, null, null, ""));
    }

    private void InitializeFields(IMethodSymbol constructor, Place self, IOperation at)
    {
        foreach (var member in StoredFields([constructor.ContainingType]).Select(field => field.AssociatedSymbol ?? field))
        {
            var positional = member.DeclaringSyntaxReferences.Any(reference => reference.GetSyntax() is ParameterSyntax)
                ? constructor.Parameters.FirstOrDefault(parameter => parameter.Name == member.Name)
                : null;
            if (positional is not null)
                Storage(self, member, at).Set(frame.Variables[positional].Get());
            else if (context.Sources.Code(member) is { } initializer)
                Storage(self, member, at).Set(Evaluate(initializer));
        }
    }

    private Value With(IWithOperation with) => branches.Across(Evaluate(with.Operand), original => original switch
            {
                Fields => Initialize(branches.NewCell(original), with.Initializer),
                Reference record
                    when record.Type.Lineage().SelectMany(type => ((INamedTypeSymbol)type).InstanceConstructors).All(IsNotAWrittenCopy) =>
                    Initialize(branches.NewCell(new Reference(record.Type, branches.NewCell(record.State.Content))), with.Initializer),
                _ => context.Unsupported(with, "'with' on this object", "Call its constructor"),
            });

    private static bool IsNotAWrittenCopy(IMethodSymbol constructor) =>
        constructor.IsImplicitlyDeclared || constructor.Parameters is not [var only] || !only.Type.Is(constructor.ContainingType);

    private Value Initialize(Cell self, IObjectOrCollectionInitializerOperation? initializer) => Within(self, () =>
        {
            foreach (var assignment in initializer?.Initializers ?? [])
                Evaluate(assignment);
            return self.Content;
        });

    private Value Within(Place subject, Func<Value> read)
    {
        var outer = frame.Implicit;
        frame.Implicit = subject;
        var value = read();
        frame.Implicit = outer;
        return value;
    }

    /// <summary>The items of a tuple, or the results of a <c>Deconstruct</c> method.</summary>
    private Value[] Items(Value whole, int count, IOperation at)
    {
        if (count == 0)
            return [];
        var tuple = branches.Across(whole, value =>
        {
            var type = (value as Fields)?.Type ?? (value as Reference)?.Type ?? (value as Stored)?.Type;
            if (value is Fields fields && fields.Values.ContainsKey(Fields.Item(count - 1)))
                return value;
            var self = branches.NewCell(value);
            if (type is INamedTypeSymbol { IsTupleType: true } stored)
                return Fields.Tuple(stored, stored.TupleElements.Select(item => Storage(self, item, at).Get()));
            if (
                type
                    ?.Lineage()
                    .SelectMany(level => level.GetMembers("Deconstruct"))
                    .OfType<IMethodSymbol>()
                    .FirstOrDefault(method => method.Parameters.Length == count)
                is not { } method
            )
                return context.Unsupported(at);

            Place[] items = [.. method.Parameters.Select(_ => branches.NewCell(Value.None))];
            if (!method.IsImplicitlyDeclared)
                Dispatch(self, method, isVirtual: true, at, (receiver, target) => Inline(target, receiver, items, null, at));
            foreach (var parameter in method.IsImplicitlyDeclared ? method.Parameters : [])
            {
                var member = type.Lineage().SelectMany(level => level.GetMembers(parameter.Name)).First();
                items[parameter.Ordinal]
                    .Set(member is IPropertySymbol property ? Get(self, property, [], at) : Storage(self, member, at).Get());
            }

            return Fields.Tuple(context.Compilation.ObjectType, items.Select(item => item.Get()));
        });
        return
        [
            .. Enumerable.Range(0, count).Select(position => tuple is Fields fields ? fields.Values[Fields.Item(position)] : Value.Invalid),
        ];
    }
}

using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using ModelDsl.Generator.Definitions;
using ModelDsl.Generator.Diagnostics;
using ModelDsl.Generator.Reading.Code;

namespace ModelDsl.Generator.Reading.Members;

/// <summary>Finds the annotated members of a class and of its parts, and checks each against its attribute.</summary>
internal sealed class MemberScanner(ReadingContext context, Interpreter interpreter)
{
    private const string Delayed = "DelayedAttribute";

    private static readonly Dictionary<string, Kind> Attributes = new()
    {
        ["TimeAttribute"] = Kind.Time,
        ["StateAttribute"] = Kind.State,
        ["AlgebraicAttribute"] = Kind.Algebraic,
        ["ControlAttribute"] = Kind.Control,
        [Delayed] = Kind.Control,
        ["ParameterAttribute"] = Kind.Parameter,
        ["DerivativeAttribute"] = Kind.Derivative,
        ["ResidualAttribute"] = Kind.Residual,
        ["OutputAttribute"] = Kind.Output,
        ["NextAttribute"] = Kind.Output,
        ["PartAttribute"] = Kind.Part,
        ["ResetAttribute"] = Kind.Reset,
    };

    private readonly Dictionary<ITypeSymbol, List<AnnotatedMember>?> scanned = new(Symbols.Comparer);

    /// <summary>The classes that are parts or bases of the model.</summary>
    public IEnumerable<ITypeSymbol> Embedded => scanned.Keys.SelectMany(type => type.Lineage()).Where(type => !type.Is(context.Model));

    /// <summary>
    /// The members of the bases first, and each class's in the order of their declarations; null while the class is being scanned.
    /// </summary>
    public List<AnnotatedMember>? Scan(ITypeSymbol type)
    {
        if (scanned.TryGetValue(type, out var members))
            return members;
        scanned[type] = null;
        foreach (var level in type.Lineage().OfType<INamedTypeSymbol>().Where(level => !context.Sources.HasSource(level)))
            CheckForeign(level.OriginalDefinition);
        members = [];
        var seen = new HashSet<ISymbol>(Symbols.Comparer);
        foreach (
            var declared in type.Lineage().Reverse().SelectMany(level => level.GetMembers()).Where(member => AttributesOf(member).Any())
        )
        {
            var symbol = declared is IFieldSymbol { AssociatedSymbol: { } property } ? property : type.Dispatch(declared);
            if (!seen.Add(symbol.Root()))
                continue;
            var member = Read(symbol, declared);
            if (member.Name == "Vars")
                Fault(member, Faults.InvalidMember, "has the name of the generated class of handles. Rename it.");
            else if (members.Any(other => other.Name == member.Name))
                Fault(member, Faults.InvalidMember, "has the name of another annotated member. Rename it, or override the other.");
            else
                members.Add(member);
        }

        return scanned[type] = members;
    }

    public static bool IsAnnotated(ISymbol member) =>
        AttributesOf(member).Any() || (member.Overridden() is { } overridden && IsAnnotated(overridden));

    private static IEnumerable<AttributeData> AttributesOf(ISymbol member) =>
        member
            .GetAttributes()
            .Where(attribute => attribute.AttributeClass is { } type && Attributes.ContainsKey(type.Name) && type.IsIn("ModelDsl"));

    private static object? Setting(AttributeData attribute, string name) =>
        attribute.NamedArguments.FirstOrDefault(argument => argument.Key == name).Value.Value;

    private static bool IsStorage(ISymbol symbol) =>
        symbol is IFieldSymbol
        || (symbol is IPropertySymbol { GetMethod: not null } property && (property.IsAutomatic() || property.SetMethod is not null));

    private void CheckForeign(INamedTypeSymbol type)
    {
        if (type.TypeKind == TypeKind.Error)
            return;
        string assembly = type.ContainingAssembly.Name;
        if (context.Project.Unreadable.Contains(assembly))
            context.Reporter.Report(Faults.UnreadableLibrary, context.Model.Locations[0], assembly);
        else if (HiddenMembers.AreIn(type, context.Compilation))
            context.Reporter.Report(Faults.HiddenMembers, context.Model.Locations[0], type.Name, assembly);
    }

    private AnnotatedMember Read(ISymbol symbol, ISymbol declared)
    {
        // An override may repeat the attribute, and then its own settings count.
        var carrier = symbol;
        while (carrier is not null && !AttributesOf(carrier).Any())
            carrier = carrier.Overridden();
        AttributeData[] attributes = [.. AttributesOf(carrier ?? declared)];
        var attribute = attributes[0];
        var kind = Attributes[attribute.AttributeClass!.Name];
        var quantity = new QuantityDefinition(
            symbol.Name,
            kind == Kind.Derivative && IsStorage(symbol) ? Kind.ImplicitDerivative : kind,
            Setting(attribute, "Length") as int?
        )
        {
            Min = Setting(attribute, "Min") as double? ?? double.NegativeInfinity,
            Max = Setting(attribute, "Max") as double? ?? double.PositiveInfinity,
            Nominal = Setting(attribute, "Nominal") as double? ?? double.NaN,
            Unit = Setting(attribute, "Unit") as string,
            Free = Setting(attribute, "Free") is true,
            Integer = Setting(attribute, "Integer") is true,
        };
        bool isDelayed = attribute.AttributeClass.Name == Delayed;
        string? named = attribute.ConstructorArguments.Length == 0 ? null : attribute.ConstructorArguments[0].Value as string ?? "";
        var member = new AnnotatedMember(symbol, context.Sources.LocationOf(symbol), quantity)
        {
            IsIndexed = symbol.ValueType() is IArrayTypeSymbol || symbol is IMethodSymbol { Parameters.Length: > 0 },
            State = isDelayed ? null : named,
            Source = isDelayed ? named : null,
            By = Setting(attribute, "By") as string,
            When = Setting(attribute, "When") as string,
        };

        if (attributes.Length > 1)
            Fault(
                member,
                Faults.InvalidMember,
                "has more than one role. Keep one attribute, and give the other to a member that returns this one."
            );
        else if (member.Kind == Kind.ImplicitDerivative && context.Sources.InitializerNamesMembers(symbol))
            Fault(member, Faults.InvalidMember, "is set once, with =, from values that change. Write it as an expression, with =>.");
        else if (Misfit(member) is { } misfit)
            Fault(member, Faults.InvalidMember, misfit);
        else
            ReadLength(member);
        CheckBounds(member, attribute);
        if (kind == Kind.Part && !member.IsFaulty)
            ReadPart(member);
        return member;
    }

    private static string? Misfit(AnnotatedMember member)
    {
        var symbol = member.Symbol;
        var type = member.Symbol.ValueType();
        var element = type is IArrayTypeSymbol { Rank: 1 } array ? array.ElementType : type;
        if (symbol.IsStatic)
            return "must not be static: each instance is a scenario.";
        if (!symbol.CanBeReferencedByName)
            return "must have a name of its own.";
        return member.Kind switch
        {
            Kind.Part when element is not { TypeKind: TypeKind.Class, IsAbstract: false, SpecialType: SpecialType.None } =>
                "must be of a class that is not abstract, or an array of one.",
            Kind.Part when element.ElementType() is not null => "must be an array if it holds several parts.",
            Kind.Time when !type.IsDouble() => "must be a double.",
            not Kind.Part when !element.IsDouble() => "must be a double or an array of doubles.",
            Kind.Derivative or Kind.Residual or Kind.Output or Kind.Reset => symbol switch
            {
                _ when IsStorage(symbol) || symbol is IPropertySymbol { GetMethod: null } =>
                    "must be computed. Write it as an expression, with =>.",
                IMethodSymbol { IsGenericMethod: true } => "must not be generic.",
                IMethodSymbol { Parameters: not [] } method
                    when !type.IsDouble()
                        || method.Parameters is not [{ Type.SpecialType: SpecialType.System_Int32, RefKind: RefKind.None }] =>
                    "must take one int, the index, and return a double.",
                _ => null,
            },
            _ => IsStorage(symbol) ? null : "must be a field or an automatic property, since it holds a value.",
        };
    }

    private void ReadLength(AnnotatedMember member)
    {
        if (!member.IsIndexed && member.Length is not null)
            Fault(member, Faults.InvalidLength, "has a Length but is not an array or an indexed method. Remove the Length.");
        if (member.Length < 0)
            Fault(member, Faults.InvalidLength, "has a negative Length.");

        // A derivative takes the length of its state, and a computed array has its own.
        if (
            !member.IsIndexed
            || member.Length is not null
            || member.State is not null
            || (member.Kind is Kind.Residual or Kind.Output && member.Symbol.ValueType() is IArrayTypeSymbol)
        )
            return;
        if (IsStorage(member.Symbol) && interpreter.InitialValue(member.Symbol) is Sequence initial)
            member.Quantity = member.Quantity with { Length = initial.Elements.Count };
        else if (member.Source is not null)
            Fault(member, Faults.InvalidLength, "needs a length. Give it an initializer of constant length.");
        else
            Fault(member, Faults.InvalidLength, $"needs a length. Write [{member.Kind}(Length = n)], with a constant n.");
    }

    private void CheckBounds(AnnotatedMember member, AttributeData attribute)
    {
        var quantity = member.Quantity;
        Location At(string setting) =>
            (
                attribute.ApplicationSyntaxReference is { } reference && context.Sources.IsReadable(reference.SyntaxTree)
                    ? reference.GetSyntax() as AttributeSyntax
                    : null
            )
                ?.ArgumentList?.Arguments.FirstOrDefault(argument => argument.NameEquals?.Name.Identifier.ValueText == setting)
                ?.GetLocation()
            ?? member.Location;
        if (!(quantity.Min <= quantity.Max) || double.IsPositiveInfinity(quantity.Min) || double.IsNegativeInfinity(quantity.Max))
            context.Reporter.Report(
                Faults.InvalidBounds,
                At("Min"),
                member.Name,
                $"Min = {Number(quantity.Min)} and Max = {Number(quantity.Max)}, between which there is no number."
            );
        if (quantity.Nominal <= 0 || double.IsInfinity(quantity.Nominal))
            context.Reporter.Report(
                Faults.InvalidBounds,
                At("Nominal"),
                member.Name,
                $"Nominal = {Number(quantity.Nominal)}, but a typical size is positive and finite."
            );
    }

    private static string Number(double value) => CSharpText.Literal(value);

    private void ReadPart(AnnotatedMember member)
    {
        var type = member.Symbol.ValueType().ElementType() ?? member.Symbol.ValueType();
        switch (Scan(type))
        {
            case null:
                Fault(member, Faults.InvalidMember, $"makes {type.Name} a part of itself.");
                break;
            case [] when type.GetAttributes().All(attribute => !attribute.AttributeClass.IsNamed("ModelDsl", "ModelAttribute")):
                Fault(
                    member,
                    Faults.InvalidMember,
                    $"is not a part: {type.Name} has no annotated member. Remove [Part], and make it readonly."
                );
                break;
            case var members:
                member.Members = members;
                break;
        }
    }

    private void Fault(AnnotatedMember member, DiagnosticDescriptor fault, string problem)
    {
        member.IsFaulty = true;
        context.Reporter.Report(fault, member.Location, member.Name, problem.TrimEnd('.'));
    }
}

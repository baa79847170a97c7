using Superpower;
using static ModelDsl.Tool.Syntax.ExpressionGrammar;
using static ModelDsl.Tool.Syntax.Terminals;

namespace ModelDsl.Tool.Syntax;

/// <summary>Files, classes, their elements and modifications.</summary>
internal static class ClassGrammar
{
    private static readonly TokenListParser<Lexeme, Reference> TypeName =
        from at in Here
        from dot in Word(".").Maybe()
        from first in Name
        from rest in Word(".").IgnoreThen(Name).Try().Many()
        select new Reference(at, dot is not null, [.. rest.Prepend(first).Select(name => new NamePart(name, []))]);

    private static readonly TokenListParser<Lexeme, Change[]> Changes = Nested(() => OneChange!)
        .ManyDelimitedBy(Word(","))
        .Inside("(", ")")
        .OptionalOrDefault([]);

    private static readonly TokenListParser<Lexeme, Modification> Modifiers = Changes.Select(changes => new Modification(changes, null));

    private static readonly TokenListParser<Lexeme, Modification> Modified =
        from changes in Changes
        from value in Word("=", ":=").IgnoreThen(Any).Maybe()
        select new Modification(changes, value);

    private static readonly TokenListParser<Lexeme, Prefix> TypePrefixes = Prefixes(
        "flow",
        "stream",
        "discrete",
        "parameter",
        "constant",
        "input",
        "output"
    );

    private static readonly TokenListParser<Lexeme, Modification> Constraining = Word("constrainedby")
        .IgnoreThen(TypeName)
        .IgnoreThen(Modifiers)
        .Before(Remark)
        .OptionalOrDefault(Modification.None);

    private static readonly TokenListParser<Lexeme, Component> Declared =
        from at in Here
        from name in Name
        from dimensions in Subscripts
        from modification in Modified
        from condition in Word("if").IgnoreThen(Any).Maybe()
        from description in Remark
        select new Component(at, name, null!, dimensions, modification) { Condition = condition, Description = description };

    private static readonly TokenListParser<Lexeme, Element[]> Imports =
        from at in Here.Before(Word("import"))
        from alias in Name.Before(Word("=")).Try().Maybe()
        from target in TypeName
        from names in Word(".*")
            .Value<Lexeme, string, string[]>([])
            .Or(Word(".").IgnoreThen(Name.Listed().Inside("{", "}")))
            .Maybe()
            .Before(Remark)
        select names switch
        {
            null => [new Import(at, alias ?? target.Parts[^1].Name, target)],
            [] => [new Import(at, null, target)],
            _ => names.Select(Element (name) => new Import(at, name, target with { Parts = [.. target.Parts, new(name, [])] })).ToArray(),
        };

    private static readonly TokenListParser<Lexeme, Element[]> Base =
        from at in Here.Before(Word("extends"))
        from name in TypeName
        from modification in Modifiers.Before(Remark)
        select new Element[] { new Extends(at, name, modification) };

    private static readonly TokenListParser<Lexeme, string> SectionWord = Word("equation", "algorithm", "constraint");

    private static readonly TokenListParser<Lexeme, Element[]> Sections =
        from at in Here
        from initial in Word("initial").Maybe()
        from word in SectionWord
        from clauses in ClauseGrammar.Clauses
        select new Element[] { new Section(at, Enum.Parse<SectionKind>(word, ignoreCase: true), initial is not null, clauses) };

    private static readonly TokenListParser<Lexeme, Element[]> Foreign =
        from at in Here.Before(Word("external")).Before(Description)
        from first in Any.Maybe()
        from second in Word("=").IgnoreThen(Any).Maybe().Before(Remark)
        select new Element[] { new External(at, first as Reference, (second ?? first) as Call) };

    private static readonly TokenListParser<Lexeme, Element[]> Body = OneOf(
            Word("public", "protected").Value<Lexeme, string, Element[]>([]),
            Sections,
            OneOf(Imports, Base, Foreign, Annotation.Value<Lexeme, bool, Element[]>([]), Nested(() => Declarations!)).Before(Word(";"))
        )
        .Many()
        .Select(groups => groups.SelectMany(group => group).ToArray());

    private static readonly TokenListParser<Lexeme, string[]> Enumeration = Word("enumeration")
        .IgnoreThen(Name.Before(Remark).ManyDelimitedBy(Word(",")).Before(Word(":").Maybe()).Inside("(", ")"));

    private static readonly TokenListParser<Lexeme, string> ClassKind = Word(
            "class",
            "model",
            "record",
            "block",
            "connector",
            "type",
            "package",
            "function",
            "optimization"
        )
        .Or(Word("operator").IgnoreThen(Word("record", "function").OptionalOrDefault("operator")));

    private static readonly TokenListParser<Lexeme, string> EqualsSign = Word("=");

    private static readonly TokenListParser<Lexeme, string> End = Word("end");

    private static readonly TokenListParser<Lexeme, ClassDefinition> Class =
        from at in Here
        from prefixes in Prefixes("encapsulated", "partial", "expandable", "pure", "impure")
        from kind in ClassKind
        from extends in Word("extends").Maybe()
        from name in Name
        from definition in EqualsSign.IgnoreThen(Short(at, name)).Or(Long(at, name))
        select definition with
        {
            Kind = kind,
            Prefixes = prefixes | definition.Prefixes,
            ExtendsInherited = extends is not null,
        };

    private static readonly TokenListParser<Lexeme, Element[]> Declarations =
        from prefixes in Prefixes("redeclare", "final", "inner", "outer", "replaceable")
        from declarations in Definitions(Declared.Listed())
        select declarations.Select(Element (declaration) => declaration with { Prefixes = declaration.Prefixes | prefixes }).ToArray();

    private static readonly TokenListParser<Lexeme, Declaration[]> Redeclaration = Prefixes("redeclare", "each", "final", "replaceable")
        .IgnoreThen(Definitions(Declared.Select(component => new[] { component })));

    private static readonly TokenListParser<Lexeme, Change> PlainChange =
        from name in TypeName
        from modification in Modified.Before(Description)
        select new Change(name.At, [.. name.Parts.Select(part => part.Name)], Prefix.None, modification);

    private static readonly TokenListParser<Lexeme, Change> OneChange =
        from prefixes in Prefixes("each", "final")
        from change in Word("redeclare", "replaceable")
            .IgnoreThen(Redeclaration)
            .Select(found => new Change(found[0].At, [found[0].Name], Prefix.None, Modification.None, found[0]))
            .Or(PlainChange)
        select change with
        {
            Prefixes = prefixes,
        };

    private static readonly TokenListParser<Lexeme, SourceFile> WholeFile =
        from within in TypeName.Maybe().Inside("within", ";").OptionalOrDefault()
        from classes in Prefixes("final").IgnoreThen(Class).Before(Word(";")).Many()
        select new SourceFile(within?.ToString() ?? "", classes);

    public static SourceFile Parse(string path, string text) => Run(WholeFile, path, text);

    public static Reference ParseName(string origin, string text) => Run(TypeName, origin, text);

    private static TokenListParser<Lexeme, Declaration[]> Definitions(TokenListParser<Lexeme, Component[]> components) =>
        Class
            .Select(Declaration[] (definition) => [definition])
            .Or(
                from prefixes in TypePrefixes
                from type in TypeName
                from dimensions in Subscripts
                from found in components
                select found
                    .Select(
                        Declaration (one) => one with { Type = type, Prefixes = prefixes, Dimensions = [.. one.Dimensions, .. dimensions] }
                    )
                    .ToArray()
            )
            .Then(found => Constraining.Select(limit => Array.ConvertAll(found, one => one with { Constraining = limit })));

    private static TokenListParser<Lexeme, ClassDefinition> Short(Place at, string name) =>
        Enumeration
            .Select(literals => new ClassDefinition(at, name, []) { Literals = literals })
            .Or(
                from prefixes in TypePrefixes
                from type in TypeName
                from dimensions in Subscripts
                from modification in Modifiers
                select new ClassDefinition(at, name, [new Extends(at, type, modification)])
                {
                    IsShort = true,
                    Prefixes = prefixes,
                    Dimensions = dimensions,
                }
            )
            .Then(definition => Remark.Select(description => definition with { Description = description }));

    private static TokenListParser<Lexeme, ClassDefinition> Long(Place at, string name) =>
        from attributes in Modifiers
        from description in Description
        from elements in Body
        from endAt in Here.Before(End)
        from endName in Name
        select endName == name
            ? new ClassDefinition(at, name, elements) { Description = description, Attributes = attributes }
            : throw new ImportException(endAt, $"Syntax: `end {endName}` closes the class {name}.");
}

using Microsoft.CodeAnalysis;

namespace ModelDsl.Generator.Diagnostics;

/// <summary>Every diagnostic. Each has an entry in docs/diagnostics.md.</summary>
internal static class Faults
{
    public static readonly DiagnosticDescriptor NotPartial = Error(
        1,
        "A model must be partial",
        "'{0}' must be partial, so that the generator can add to the model"
    );

    public static readonly DiagnosticDescriptor UnsupportedClass = Error(2, "This class cannot be a model", "'{0}' cannot be a model: {1}");

    public static readonly DiagnosticDescriptor InvalidMember = Error(3, "The attribute does not fit the member", "'{0}' {1}");

    public static readonly DiagnosticDescriptor InvalidLength = Error(4, "A length is missing or wrong", "'{0}' {1}");

    public static readonly DiagnosticDescriptor InvalidBounds = Error(5, "The bounds or the nominal size are impossible", "'{0}' has {1}");

    public static readonly DiagnosticDescriptor NoDerivative = Error(
        6,
        "A state has no derivative",
        "The state '{0}' has no derivative. Add a member with [Derivative(nameof({1}))]."
    );

    public static readonly DiagnosticDescriptor SecondDerivative = Error(
        7,
        "A state has two derivatives",
        "The state '{0}' already has the derivative '{1}'. Remove one, or add their terms in one member."
    );

    public static readonly DiagnosticDescriptor NoSuchState = Error(
        8,
        "A derivative names no state",
        "'{0}' is the derivative of '{1}', which {2}"
    );

    public static readonly DiagnosticDescriptor Unbalanced = Error(
        9,
        "Residuals and unknowns differ in number",
        "'{0}' has {1} but {2}. Each algebraic variable needs one residual, and so does each derivative that is a field. "
            + "One that is an expression is written with =>."
    );

    public static readonly DiagnosticDescriptor Singular = Error(
        10,
        "The residuals are structurally singular",
        "No residual is left to determine {0}, because {1}."
    );

    public static readonly DiagnosticDescriptor Unsupported = Error(
        11,
        "This code is not supported in a model",
        "A model cannot use {0}. {1}."
    );

    public static readonly DiagnosticDescriptor MutableRead = Error(
        12,
        "A model reads mutable state that is not annotated",
        "'{0}' can change without the solver knowing. Make it const, readonly or init-only, or make it a [Parameter] of the "
            + "model or of a [Part]."
    );

    public static readonly DiagnosticDescriptor MemberWrite = Error(
        13,
        "A model writes to a member",
        "An equation cannot write to '{0}'. Use a local variable, or return the value."
    );

    public static readonly DiagnosticDescriptor Recursion = Error(
        14,
        "A model is recursive",
        "'{0}' calls itself. Write a loop with a compile-time bound or, for an equation that refers to its own result, use an "
            + "[Algebraic] variable and a [Residual]."
    );

    public static readonly DiagnosticDescriptor UnboundedLoop = Error(
        15,
        "A loop has no compile-time bound",
        "This loop has no bound that is known at compile time. Count to a constant and break out early or, to solve an equation, "
            + "use an [Algebraic] variable and a [Residual]."
    );

    public static readonly DiagnosticDescriptor NoSource = Error(
        16,
        "A model calls code that has no source",
        "'{0}' has no source in this project, so it cannot be differentiated. Write it in the project or in one that has "
            + "[assembly: ModelLibrary], or wrap it in an ExternalFunction with its derivatives."
    );

    public static readonly DiagnosticDescriptor OutOfRange = Error(
        17,
        "An index is out of range",
        "Index {0} is outside the {1} elements of '{2}' in '{3}'. Treat the boundary in a branch of its own."
    );

    public static readonly DiagnosticDescriptor NotCompileTime = Error(
        18,
        "A value must be known at compile time",
        "{0} must be known at compile time. {1}."
    );

    public static readonly DiagnosticDescriptor TooLarge = Error(
        19,
        "A model is too large",
        "'{0}' is past the limit of {1}. Use a coarser grid, or give a sum that many equations share an [Algebraic] variable of its own."
    );

    public static readonly DiagnosticDescriptor Failure = Error(
        20,
        "The generator failed",
        "The generator failed on '{0}', which is a fault in ModelDsl: {1}"
    );

    public static readonly DiagnosticDescriptor HiddenMembers = Error(
        21,
        "A class of another assembly has members that cannot be seen",
        "'{0}' has annotated members that are private or internal to {1}, and this model would lack them. "
            + "Add [assembly: ModelLibrary] to {1}."
    );

    public static readonly DiagnosticDescriptor UnreadableLibrary = Error(
        22,
        "A model library cannot be read",
        "The model library {0} was built with a later release of ModelDsl, or is damaged. Update ModelDsl in this project."
    );

    public static readonly DiagnosticDescriptor Irreducible = Error(
        23,
        "The index cannot be reduced",
        "{0} ties states together, so it must be differentiated by time. But {1}."
    );

    public static readonly DiagnosticDescriptor OldLibrary = Error(
        24,
        "The library is older than the generator",
        "The code for '{0}' needs a later ModelDsl.dll than the project references. Reference one version of the package throughout."
    );

    public static readonly DiagnosticDescriptor IntegerDivision = Warning(
        101,
        "An integer division is used as a real number",
        "'{0}' divides integers, so it drops the remainder. Make one side a double, or cast the quotient to double if that is meant."
    );

    public static readonly DiagnosticDescriptor UnusedControl = Warning(
        102,
        "A control is not used",
        "No equation or output depends on the control {0}. Use it or remove it."
    );

    public static readonly DiagnosticDescriptor Jump = Warning(
        103,
        "An expression jumps with a state",
        "'{0}' jumps where '{1}' changes with '{2}', and a solve cannot foresee a jump. Blend the two sides with Smooth.Step, "
            + "unless it is meant as an event."
    );

    public static readonly DiagnosticDescriptor DroppedResult = Warning(
        104,
        "The result of a call is dropped",
        "'{0}' changes nothing: it returns a new {1}. Assign that, or go on from it."
    );

    public static readonly DiagnosticDescriptor UnitMismatch = Warning(105, "Units do not agree", "'{0}' {1}");

    public static readonly DiagnosticDescriptor UnreadableUnit = Warning(
        106,
        "A unit cannot be read",
        "The unit of '{0}', \"{1}\", is not checked. Write it as a product of powers, such as \"W/(m2 K)\"."
    );

    private static DiagnosticDescriptor Error(int number, string title, string message) =>
        Describe(number, title, message, DiagnosticSeverity.Error, WellKnownDiagnosticTags.NotConfigurable);

    private static DiagnosticDescriptor Warning(int number, string title, string message) =>
        Describe(number, title, message, DiagnosticSeverity.Warning);

    private static DiagnosticDescriptor Describe(
        int number,
        string title,
        string message,
        DiagnosticSeverity severity,
        params string[] tags
    ) => new($"MDSL{number:000}", title, message, "ModelDsl", severity, isEnabledByDefault: true, customTags: tags);
}

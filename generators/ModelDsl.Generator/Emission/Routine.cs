namespace ModelDsl.Generator.Emission;

/// <summary>An array that a kernel method takes, in the order of the parameters.</summary>
internal enum Buffer : byte
{
    Inputs,
    Point,
    Work,
    Weights,
    Direction,
    Values,
    Jacobian,
    Hessian,
    Gradient,
    Product,
}

internal readonly record struct Address(Buffer Buffer, int Index);

/// <summary>A node and where its value goes.</summary>
internal readonly record struct Result(int Node, Address Target);

/// <summary>Results that belong together, such as a row of the Jacobian. An indexed equation gives many groups of one shape.</summary>
internal sealed record Group(string Comment, IReadOnlyList<Result> Results);

/// <summary>What one method of a kernel computes.</summary>
/// <param name="Name">The method's name.</param>
/// <param name="Parameters">Its parameters.</param>
/// <param name="Groups">Its results, in order.</param>
/// <param name="Source">Where the value of a node is found, or null if the method computes it.</param>
internal sealed record Routine(string Name, Buffer[] Parameters, IReadOnlyList<Group> Groups, Func<int, Address?> Source)
{
    /// <summary>The length of the last parameter, if it is filled with zeros first.</summary>
    public int Cleared { get; init; }

    public string Signature => string.Join(", ", Parameters.Select(buffer => $"ref T {NameOf(buffer)}"));

    public string Arguments => string.Join(", ", Parameters.Select(buffer => $"ref {NameOf(buffer)}"));

    public static string NameOf(Buffer buffer) => buffer.ToString().ToLowerInvariant();
}

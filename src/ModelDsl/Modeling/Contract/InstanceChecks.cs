using System.Collections.Immutable;
using System.ComponentModel;

namespace ModelDsl.CompilerServices;

/// <summary>
/// Checks an instance against what its model was compiled for. Each failure is a <see cref="ProblemException"/> in the user's names.
/// </summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public static class InstanceChecks
{
    /// <summary>
    /// Does nothing, but is missing from earlier releases. Each release that gives generated code more to call adds such a method, and its
    /// generated code calls that first.
    /// </summary>
    public static void Contract2() { }

    /// <summary>The member, which must not be null.</summary>
    public static T Present<T>(T? member, string name) =>
        member is null ? throw new ProblemException($"{name} is null. Give it a value before the model is used.") : member;

    /// <summary>Requires exactly the class whose code was compiled, since an override in another would be ignored.</summary>
    public static void Class(object? member, string name, Type expected)
    {
        var actual = Present(member, name).GetType();
        if (actual != expected)
            throw new ProblemException(
                $"{name} is a {actual.Name}, but the model was compiled for a {expected.Name} there. "
                    + "Declare the member with the class that it holds."
            );
    }

    /// <summary>Requires the very code of a model library whose equations were compiled into the model.</summary>
    public static void Library(string name, string compiledWith, string running)
    {
        if (compiledWith != running)
            throw new ProblemException(
                $"The model was compiled with other code of the library {name} than the program runs with, "
                    + "and still has the old equations. Build the model's project again."
            );
    }

    /// <summary>Requires a number of elements.</summary>
    public static void Length<T>(IReadOnlyCollection<T>? list, string name, int expected)
    {
        int actual = Count(list, name);
        if (actual != expected)
            throw new ProblemException($"{name} has {actual} elements, but the model was compiled for {expected}.");
    }

    /// <summary>Requires a length in each dimension.</summary>
    public static void Shape(Array? array, string name, params int[] expected)
    {
        int[] actual = Lengths(Present(array, name));
        if (!actual.SequenceEqual(expected))
            throw new ProblemException(
                $"{name} has {string.Join(" by ", actual)} elements, but the model was compiled for {string.Join(" by ", expected)}."
            );
    }

    /// <summary>Requires the value that the member's declaration gives it.</summary>
    public static void Value(double actual, string name, double expected)
    {
        if (actual != expected)
            throw new ProblemException(
                FormattableString.Invariant($"{name} is {actual}, but the model was compiled for the {expected} of its declaration.")
            );
    }

    /// <summary>Copies an array of variables, which must fill its slots.</summary>
    public static void Copy(double[]? array, string name, Span<double> slots)
    {
        Length(array, name, slots.Length);
        array.CopyTo(slots);
    }

    /// <summary>An element that the equations read.</summary>
    public static T Element<T>(IReadOnlyList<T>? list, string name, int index) =>
        index < Count(list, name)
            ? list![index]
            : throw new ProblemException($"The model reads {name}[{index}], but {name} has {list!.Count} elements.");

    /// <summary>An array of several dimensions, which must have an element that the equations read.</summary>
    public static TArray Covering<TArray>(TArray? array, string name, params int[] indices)
        where TArray : class
    {
        int[] lengths = Lengths((Array)(object)Present(array, name));
        return indices.Zip(lengths).All(pair => pair.First < pair.Second)
            ? array!
            : throw new ProblemException(
                $"The model reads {name}[{string.Join(", ", indices)}], but {name} has {string.Join(" by ", lengths)} elements."
            );
    }

    private static int Count<T>(IReadOnlyCollection<T>? list, string name) =>
        Present(list is ImmutableArray<T> { IsDefault: true } ? null : list, name).Count;

    private static int[] Lengths(Array array) => [.. Enumerable.Range(0, array.Rank).Select(array.GetLength)];
}

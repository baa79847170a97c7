using static System.FormattableString;

namespace ModelDsl.Numerics;

/// <summary>Refuses work that cannot fit in the memory, before any of it is allocated.</summary>
internal static class MemoryLimit
{
    /// <summary>Smaller needs are not compared, so that a small problem does not pay for asking the runtime.</summary>
    private const double Trivial = 16 << 20;

    /// <summary>The machine's memory, or less if a container or the runtime's settings say so.</summary>
    private static readonly Lazy<double> Available = new(() => GC.GetGCMemoryInfo().TotalAvailableMemoryBytes);

    /// <summary>The end of a sentence that refuses a need, or null if it fits.</summary>
    /// <param name="bytes">A lower bound of the need, so that nothing is refused that would have fitted.</param>
    public static string? Objection(double bytes) =>
        bytes > Trivial && bytes > Available.Value
            ? $"at least {Size(bytes)} of memory, but this process may use {Size(Available.Value)}."
            : null;

    public static string Size(double bytes) =>
        bytes >= 1e12 ? Invariant($"{bytes / 1e12:#,0.#} TB")
        : bytes >= 1e9 ? Invariant($"{bytes / 1e9:0.#} GB")
        : Invariant($"{bytes / 1e6:0.#} MB");
}

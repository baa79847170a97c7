using System.Runtime.CompilerServices;
using ModelDsl.CompilerServices;

namespace ModelDsl.Numerics;

/// <summary>A sparse matrix times four columns of the identity: its own entries in those columns, with no multiplication.</summary>
internal sealed unsafe class UnitColumns
{
    private readonly (int Target, int Index)[][] blocks;

    public UnitColumns(int columns, IEnumerable<Entry> entries)
    {
        var byBlock = entries.ToLookup(
            entry => entry.Column / Quad.Width,
            entry => (entry.Row * Quad.Width + entry.Column % Quad.Width, entry.Index)
        );
        blocks = [.. Enumerable.Range(0, Quad.Blocks(columns)).Select(block => byBlock[block].ToArray())];
    }

    [MethodImpl(Jit.Inline)]
    public static void Add<T>((int Target, int Index)[] block, T* values, Quad<T>* target)
        where T : unmanaged, ILanes<T>
    {
        foreach (var (at, index) in block)
            ((T*)target)[at] += values[index];
    }

    [MethodImpl(Jit.Inline)]
    public void AddTo<T>(int block, T* values, Quad<T>* target)
        where T : unmanaged, ILanes<T> => Add(blocks[block], values, target);
}

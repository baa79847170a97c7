using ModelDsl.Transcription;

namespace ModelDsl.Solving;

/// <summary>Where a program tells what an error in a state or in an algebraic variable is worth.</summary>
/// <param name="Defects">The row that determines each.</param>
/// <param name="Curvatures">Its place on the Hessian's diagonal.</param>
internal sealed record StateEntries((int Row, int Variable, int Slot)[] Defects, (int Index, int Variable, int Slot)[] Curvatures)
{
    public static StateEntries Of(NlpStructure structure)
    {
        int pointLength = structure.Spec.Model.PointLength;
        bool IsState(Decision? decision) => decision is { Key.Kind: KeyKind.Input, IsFree: false } && decision.Key.ScaleGroup < pointLength;
        List<(int, int, int)> defects = [],
            curvatures = [];
        foreach (var row in structure.Rows)
            if (IsState(row.Defines))
                defects.Add((row.Index, row.Defines!.Index, row.Key.ScaleGroup));
        foreach (var (row, column, index) in structure.Layout.Hessian)
            if (row == column && IsState(structure.Decisions[row]))
                curvatures.Add((index, row, structure.VariableKeys[row].ScaleGroup));
        return new([.. defects], [.. curvatures]);
    }
}

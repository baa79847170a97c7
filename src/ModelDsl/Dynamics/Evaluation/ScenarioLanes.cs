using System.Runtime.CompilerServices;
using ModelDsl.CompilerServices;
using ModelDsl.Numerics;
using ModelDsl.Specification;

namespace ModelDsl.Dynamics;

internal static unsafe class ScenarioLanes
{
    /// <summary>Loads every input slot of a group. Lanes beyond the last scenario repeat it.</summary>
    [MethodImpl(Jit.Hot)]
    public static void Load<T>(this ScenarioTable table, T* inputs, int first)
        where T : unmanaged, ILanes<T>
    {
        for (int slot = 0; slot < table.Common.Length; slot++)
            inputs[slot] = T.Broadcast(table.Common[slot]);
        int[] slots = table.Slots;
        for (int lane = 0; lane < T.Count; lane++)
        {
            int row = Math.Min(first + lane, table.Count - 1) * slots.Length;
            for (int column = 0; column < slots.Length; column++)
                Lane.At(ref inputs[slots[column]], lane) = table.Values[row + column];
        }
    }
}

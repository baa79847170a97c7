namespace ModelDsl.Generator.Expressions;

/// <summary>The data of a call node: a function that supplies its own derivatives, differentiated by up to two of its arguments.</summary>
/// <param name="Function">The index among the model's functions.</param>
/// <param name="First">An argument to differentiate by, or -1.</param>
/// <param name="Second">Another, or -1.</param>
internal readonly record struct FunctionCall(int Function, int First = -1, int Second = -1)
{
    public long Packed => ((long)Function << 32) | ((long)(First + 1) << 16) | (long)(Second + 1);

    public static FunctionCall Unpack(long data) => new((int)(data >> 32), (int)((data >> 16) & 0xFFFF) - 1, (int)(data & 0xFFFF) - 1);
}

namespace ModelDsl.Modeling;

internal static class UnitVector
{
    public static Span<double> Set(Span<double> vector, int index)
    {
        vector.Clear();
        vector[index] = 1;
        return vector;
    }
}

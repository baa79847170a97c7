// Each name is one that generated code has a use for.
class Unsafe;
class LaneMath;
class Kernel<T>;
class MethodImplOptions;

[Model]
partial class T
{
    [State] public double point = 1, work = 2;
    [Control] public double inputs = 1;
    [Parameter] public double Time = 2, model = 3, Instance = 4, GeneratedDescriptor = 5, Descriptor = 6, v0 = 7, LaneMath = 8, _ = 9;

    [Derivative(nameof(point))] public double values => point * Time * model * inputs * Instance * _;
    [Derivative(nameof(work))] public double System => Math.Exp(work / LaneMath) * GeneratedDescriptor * Descriptor * v0;
    [Output] public double Equations => point;
}

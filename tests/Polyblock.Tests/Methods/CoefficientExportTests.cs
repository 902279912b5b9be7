using System.Diagnostics;
using System.Globalization;
using System.Numerics;

namespace Polyblock.Tests;

public sealed class CoefficientExportTests : IDisposable
{
    private static readonly BlockMethod Method = BlockMethod.Create("gbdf-smfc-icheb-explicit", 5, 0.3);
    private readonly string folder = Directory.CreateTempSubdirectory("polyblock-").FullName;

    public void Dispose() => Directory.Delete(folder, recursive: true);

    [Fact]
    public void SymbolicWeightsAreReduced()
    {
        // By hand: D11 = 1/(1/alpha + 1/(alpha + 2i)).
        var d = MethodCoefficients.Symbolic(BlockMethod.Create("bbdf", 2, 0.5)).D[0, 0];
        Assert.Equal("(alpha^2 + 2*i*alpha)/(2*alpha + 2*i)", d.ToString());
        Assert.Equal(("(alpha**3 + 2*alpha)/(2*alpha**2 + 2)", "alpha**2/(2*alpha**2 + 2)"), (d.Real, d.Imaginary));
    }

    [Theory, InlineData(1, "0.5", "0.1"), InlineData(2, "0.45", "0.1"), InlineData(500, "0.45", "0.1")]
    public void HalvesRoundUpAndTrailingZerosGo(int digits, string real, string imaginary)
    {
        var d = MethodCoefficients.ToDigits(BlockMethod.Create("bbdf", 2, 0.5), digits).D[0, 0];
        Assert.Equal((real, imaginary), (d.Real, d.Imaginary));
    }

    [Fact]
    public void AThousandDigitsAgreeWithTheExactFraction()
    {
        var method = BlockMethod.Create("gbdf-smvc", 6, 0.13);
        string[] fraction = MethodCoefficients.Exact(method).D[5, 5].Real.Split('/');
        string[] digits = MethodCoefficients.ToDigits(method, 1000).D[5, 5].Real.Split('.');
        static BigInteger Read(string text) => BigInteger.Parse(text, CultureInfo.InvariantCulture);
        Assert.InRange(digits[1].Length, 995, 1005);
        Assert.InRange(
            Read(digits[0] + digits[1]) - Read(fraction[0]) * BigInteger.Pow(10, digits[1].Length) / Read(fraction[1]), -1, 1);
    }

    [Fact]
    public void TheCompactFormByHSolvesTheFullForm()
    {
        var method = BlockMethod.Create("adams-smvc-sweep", 5, 0.3);
        var compact = MethodCoefficients.Symbolic(method, CoefficientForm.Compact, CoefficientScale.Step).Tableau
            .Map(x => x.Evaluate(method.ExactAlpha));
        Assert.All(compact.C.Rows.SelectMany(row => row), x => Assert.Equal(0, x));
        foreach (var (k, x, scale) in new[] { (compact.A, method.A, 1), (compact.B, method.B, 0.3),
            (compact.D, method.D, 0.3) })
            for (int i = 0; i < 25; i++)
            {
                var folded = k[i / 5, i % 5] - Enumerable.Range(0, 5).Select(m => method.C[i / 5, m] * k[m, i % 5])
                    .Aggregate(Complex.Add);
                Assert.InRange((scale * folded - x[i / 5, i % 5]).Magnitude, 0, 1e-14);
            }
    }

    [Fact]
    public void SymbolicWorkCanBeCancelled()
    {
        using var source = new CancellationTokenSource();
        var method = BlockMethod.Create("gbdf-smvc-icheb", 6, 0.5);
        Assert.ThrowsAny<OperationCanceledException>(() =>
            MethodCoefficients.Symbolic(method, progress: new OnReport(source.Cancel), cancellationToken: source.Token));
    }

    [Theory]
    [InlineData(CoefficientFormat.C), InlineData(CoefficientFormat.CSharp), InlineData(CoefficientFormat.Python)]
    [InlineData(CoefficientFormat.Matlab), InlineData(CoefficientFormat.Julia), InlineData(CoefficientFormat.Latex)]
    public void ANameStaysInItsComment(CoefficientFormat format)
    {
        var method = BlockMethod.Custom("a\nMARK */ \\", [new(0, 0)], [new(MethodFamily.Bdf, [0], [])], 1);
        string[] lines = MethodCoefficients.InDouble(method).Export(format).Split('\n');
        Assert.Equal(lines[0], Assert.Single(lines, line => line.Contains("MARK")));
        Assert.Matches(@"^(//|#|%) [^\\*]*$", lines[0]);
    }

    [WithProgram("python3"), InlineData("double"), InlineData("exact"), InlineData("symbolic")]
    public void PythonGivesTheSameNumbers(string kind)
    {
        string call = kind == "symbolic" ? "(0.3)" : "";
        Write("m.py", kind, CoefficientFormat.Python,
            $"for m in A, B, C, D:\n  for x in sum(m{call}, []): print(x.real, x.imag)\n");
        AssertWeights(Run("python3", "m.py"));
    }

    [WithProgram("cc"), InlineData("double"), InlineData("exact"), InlineData("symbolic")]
    public void CGivesTheSameNumbers(string kind)
    {
        string Fetch(char m) =>
            kind switch { "double" => $"memcpy(x, {m}, sizeof x)", "exact" => $"{m}(x)", _ => $"{m}(0.3, x)" };
        const string Print = """for (int i = 0; i < Q * Q; i++) printf("%.17g %.17g\n", creal(x[i / Q][i % Q]), cimag(x[i / Q][i % Q]));""";
        Write("m.c", kind, CoefficientFormat.C,
            "#include <stdio.h>\n#include <string.h>\nint main(void) { double complex x[Q][Q];\n" +
            string.Concat("ABCD".Select(m => $"{Fetch(m)};\n{Print}\n")) + "}\n");
        Run("cc", "-std=c99 -Wall -Wextra -Werror m.c -o m -lm");
        AssertWeights(Run(Path.Combine(folder, "m"), ""));
    }

    private static void AssertWeights(string printed)
    {
        var found = printed.Split((char[])null, StringSplitOptions.RemoveEmptyEntries)
            .Select(text => double.Parse(text, CultureInfo.InvariantCulture)).Chunk(2)
            .Select(pair => new Complex(pair[0], pair[1]));
        Assert.Equal(Method.High.Entries().Skip(Method.Q), found, (x, y) => (x - y).Magnitude < 1e-11);
    }

    private void Write(string name, string kind, CoefficientFormat format, string driver) => File.WriteAllText(
        Path.Combine(folder, name),
        (kind switch
        {
            "double" => MethodCoefficients.InDouble(Method),
            "exact" => MethodCoefficients.Exact(Method),
            _ => MethodCoefficients.Symbolic(Method),
        }).Export(format) + driver);

    private string Run(string program, string arguments)
    {
        using var process = Process.Start(
            new ProcessStartInfo(program, arguments) { WorkingDirectory = folder, RedirectStandardOutput = true });
        string printed = process.StandardOutput.ReadToEnd();
        process.WaitForExit();
        Assert.Equal(0, process.ExitCode);
        return printed;
    }

    private sealed class OnReport(Action action) : IProgress<double>
    {
        public void Report(double value) => action();
    }

    private sealed class WithProgramAttribute : TheoryAttribute
    {
        public WithProgramAttribute(string program)
        {
            string[] folders = (Environment.GetEnvironmentVariable("PATH") ?? "").Split(Path.PathSeparator);
            if (!folders.Any(place => File.Exists(Path.Combine(place, program)))) Skip = $"{program} is not installed.";
        }
    }
}
